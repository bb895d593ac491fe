// Command pluginzip packs the plugin for upload to WordPress.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/postferry/postferry/wordpress"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: pluginzip OUTPUT.zip")
	}
	if err := write(os.Args[1]); err != nil {
		log.Fatal("pluginzip: ", err)
	}
}

func write(output string) error {
	archive, err := wordpress.Zip()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(output), 0o755); err != nil {
		return err
	}
	return os.WriteFile(output, archive, 0o644)
}
