// Package rulefile reads the bundled rule files, each of which says how one plugin stores its data.
// The files live in the WordPress plugin's folder, beside their schema, rules.schema.json.
package rulefile

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/wordpress"
)

// File holds the sections of a rule file that the hub uses. The plugin reads the others.
type File struct {
	// Slug is the file's name, which is that of the plugin's folder.
	Slug       string            `json:"-"`
	Name       string            `json:"name"`
	References []route.Reference `json:"references"`
	// LocalMeta lists the meta keys that stay home. A "*" matches any run of characters.
	LocalMeta []string `json:"local_meta"`
	// LocalMetaIfPresent has keys that another plugin may use too.
	// They stay home on an item that holds one of the Marks, or of LocalMeta.
	LocalMetaIfPresent struct {
		Keys  []string `json:"keys"`
		Marks []string `json:"marks"`
	} `json:"local_meta_if_present"`
}

// Bundled returns the files in the order of their names. Callers must not change them.
var Bundled = sync.OnceValue(func() []File {
	files, err := read(wordpress.RuleFiles)
	if err != nil {
		// The files are compiled in, and a test has read them.
		panic(err)
	}
	return files
})

func read(folder fs.FS) ([]File, error) {
	names, err := fs.Glob(folder, "postferry/rules/*.json")
	if err != nil {
		return nil, err
	}
	files := make([]File, len(names))
	for i, name := range names {
		text, err := fs.ReadFile(folder, name)
		if err == nil {
			err = json.Unmarshal(text, &files[i])
		}
		if err != nil {
			return nil, fmt.Errorf("read %s: %w", name, err)
		}
		files[i].Slug = strings.TrimSuffix(path.Base(name), ".json")
	}
	return files, nil
}
