package console

import (
	"embed"
	"fmt"
	"hash/crc32"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

//go:embed templates assets
var files embed.FS

// templates holds each page within the layout, by its file's name. They are parsed on first use, since most processes serve none.
var templates = sync.OnceValue(func() map[string]*template.Template {
	layout := template.Must(template.New("layout.html").Funcs(template.FuncMap{
		"asset": assetAddress, "link": link, "postLink": postLink, "menu": func() [][]menuEntry { return menu },
		"count": count, "number": number, "duration": duration, "words": words, "badge": badgeFor, "titled": titled, "jobName": jobName, "jobBadge": jobBadge, "statusName": statusName,
		"join":     func(entries []string) string { return strings.Join(entries, ", ") },
		"contains": slices.Contains[[]string],
		"instant":  func(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) },
		"minus":    func(a, b int) int { return a - b },
	}).ParseFS(files, "templates/shared/*.html"))
	names, _ := fs.Glob(files, "templates/*.html") // The pattern is well formed.
	pages := map[string]*template.Template{}
	for _, name := range names {
		pages[strings.TrimSuffix(path.Base(name), ".html")] = template.Must(template.Must(layout.Clone()).ParseFS(files, name))
	}
	return pages
})

type menuEntry struct{ Address, Label string }

var menu = [][]menuEntry{
	{{"./", "Overview"}, {"sites", "Sites"}, {"routes", "Routes"}, {"activity", "Activity"}},
	{{"conflicts", "Conflicts"}, {"references", "References"}, {"brake", "Brake"}},
	{{"resync", "Resync"}, {"undo", "Undo"}},
}

// assetTypes does not rely on the machine's own table, which a browser would hold against us under nosniff.
var assetTypes = map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml"}

// assetAddress changes with the file, so that a browser may keep what it has loaded.
func assetAddress(name string) (string, error) {
	content, err := files.ReadFile("assets/" + name)
	return fmt.Sprintf("assets/%s?v=%x", name, crc32.ChecksumIEEE(content)), err
}

func serveAsset(w http.ResponseWriter, r *http.Request) {
	content, err := files.ReadFile("assets/" + r.PathValue("name"))
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", assetTypes[path.Ext(r.PathValue("name"))])
	w.Header().Set("Cache-Control", "max-age=31536000, immutable")
	_, _ = w.Write(content) // A browser that has gone cannot be told.
}

func postLink(site string, id int64) string {
	return link("post", "site", site, "id", strconv.FormatInt(id, 10))
}
