package harness

import (
	"os"
	"testing"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// NoCorpus is the reason to skip a test that needs the corpus.
const NoCorpus = "WP_CORPUS does not name a folder with the Theme Unit Test data"

// HasCorpus reports whether $WP_CORPUS names the Theme Unit Test data, which is not in this repository.
func HasCorpus(t testing.TB) bool {
	t.Helper()
	folder := os.Getenv("WP_CORPUS")
	if folder != "" {
		_, err := os.Stat(folder)
		Check(t, err)
	}
	return folder != ""
}

// LoadCorpus fills the site with that data.
func (s *Site) LoadCorpus() {
	s.Exec(wpsite.PHP{CLI: true, User: s.Username, Args: os.Getenv("WP_CORPUS"), Code: `
		require "$args/load-wxr.php";
		corpus_load_wxr( "$args/themeunittestdata.wordpress.xml" );`}, nil)
}
