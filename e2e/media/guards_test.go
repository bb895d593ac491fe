package media_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// These tests send the plugin what a faulty hub or source might.
func TestWhatATargetRefuses(t *testing.T) {
	t.Parallel()
	n := connect(t, harness.Options{}, harness.Options{MUPlugins: map[string]string{
		"lax": `add_filter( 'upload_mimes', fn( $types ) => $types + array( 'php|phtml|htaccess' => 'image/png' ) );`,
	}})
	n.run("names that a server would run", executableNames)
	n.run("paths", pathsStayInside)
	n.run("content and hashes", contentAndHashes)
	n.run("a write that is rolled back", rolledBack)
	n.run("reading", readingIsByItem)
	n.run("staging", stagingIsClosedAndSwept)
}

func fileOf(variant, name string, content []byte) fields {
	return fields{"variant": variant, "name": name, "sha256": fmt.Sprintf("%x", sha256.Sum256(content)), "size": len(content)}
}

// raw posts to one of b's routes, as its administrator or as nobody.
func (n network) raw(route string, signedIn bool, contentType string, body []byte) string {
	request, err := http.NewRequestWithContext(n.Context(), http.MethodPost, n.b.URL+"/?rest_route=/postferry/v1/"+route, bytes.NewReader(body))
	harness.Check(n, err)
	request.Header.Set("Content-Type", contentType)
	if signedIn {
		request.SetBasicAuth(n.b.Username, n.b.AppPassword)
	}
	response, err := http.DefaultClient.Do(request)
	harness.Check(n, err)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	harness.Check(n, err)
	return string(reply)
}

func parts(file fields) []byte {
	file["length"] = file["size"]
	line, _ := json.Marshal(fields{"parts": []fields{file}})
	return line
}

// stage sends body as the file that has content's hash.
func (n network) stage(content, body []byte) string {
	return n.raw("files/store", true, "application/octet-stream", fmt.Appendf(nil, "%s\n%s", parts(fileOf("", "", content)), body))
}

type result struct {
	Outcome  string
	ID       int
	Warnings []string
	Error    struct {
		Code, Message string
		Lasting       bool
	}
}

func (r result) String() string {
	return fmt.Sprint(r.Outcome, " ", r.Error.Code, " ", r.Error.Lasting)
}

func (n network) write(title string, rev int, details fields, files ...fields) result {
	row, _ := json.Marshal(fields{"files": files, "details": details})
	var reply struct {
		Data struct{ Results []result }
	}
	n.b.Call(http.MethodPost, "/postferry/v1/write", fields{"writes": []fields{{
		"gid": fmt.Sprintf("%x", sha256.Sum256([]byte(title))), "type": "attachment", "rev": rev, "overwrite": true, "origin": fields{"site": "a"},
		"fields": map[string][]string{
			"type": {"attachment"}, "life": {"live"}, "status": {"inherit"}, "title": {title}, "mime": {"image/png"}, "file": {string(row)},
		},
	}}}, &reply)
	return reply.Data.Results[0]
}

func executableNames(n network) {
	picture := harness.Image(n, "a.png", 10, 10)
	n.stage(picture, picture)
	for _, name := range []string{"x.php", "x.PHTML", "x.png.php", ".htaccess", ".user.ini", "x.php.", "x.php ", "x.png\x00.php", "x", ""} {
		n.expectEqual(name+": "+n.write(name, 1, nil, fileOf("", name, picture)).String(), name+": failed file_type_refused true")
	}
	sizes := fields{"metadata": fields{"sizes": fields{"a": fields{}, "b": fields{}, "c": fields{}}}}
	for _, name := range []string{"x.php.png", "x.php\x00.png", "x.phtml.1.png", "x.p.png", ".htaccess.png"} {
		written := n.write(name, 1, sizes, fileOf("", name, picture), fileOf("a", "x.php", picture), fileOf("b", "x.php.png", picture), fileOf("c", ".htaccess", picture))
		n.expectEqual(fmt.Sprint(written.Outcome, len(written.Warnings)), "created2")
	}
	n.expectEqual(fmt.Sprint(uploads(n.b, `(?i)\.ph(p|tml)(\.|$)|\d/\.`)), "[]")
}

func pathsStayInside(n network) {
	picture := harness.Image(n, "b.png", 10, 10)
	n.stage(picture, picture)
	theirs := n.put(n.b, "2018/01/theirs.png", []byte("theirs"))
	for _, name := range []string{"../../out.png", `..\..\out.png`, "/tmp/out.png", "..%2f..%2fout.png"} {
		for _, folder := range []string{"..", "2018/01/../../..", "sites/2", "2018/01"} {
			written := n.write(name+folder, 1, fields{"folder": folder, "metadata": fields{
				"file": "../out.png", "thumb": "theirs.png", "original_image": "theirs.png", "sizes": fields{"a": fields{"file": "theirs.png"}},
			}}, fileOf("", name, picture))
			post := n.b.Post(written.ID)
			if stored := post.Meta["_wp_attached_file"][0]; !strings.HasPrefix(stored, "20") || strings.Count(stored, "/") != 2 || strings.Contains(stored, "..") {
				n.Errorf("%q in %q was stored as %q", name, folder, stored)
			}
			n.b.PHP(`wp_delete_attachment( $args, true );`, written.ID, nil)
			n.stage(picture, picture)
		}
	}
	n.expectServed(theirs, []byte("theirs"))
}

func contentAndHashes(n network) {
	script := []byte("<?php echo 1;")
	n.stage(script, script)
	refused := n.write("script", 1, nil, fileOf("", "script.png", script))
	n.expectEqual(refused.String(), "failed file_content_refused true")
	n.expectEqual(strings.Contains(refused.Error.Message, "script.png"), true)

	picture := harness.Image(n, "c.png", 10, 10)
	damaged := append([]byte("?"), picture[1:]...)
	n.expectEqual(n.stage(picture, damaged), fmt.Sprintf(`{"postferry":1,"data":{"wanted":{"%x":0}}}`, sha256.Sum256(picture)))
	n.expectEqual(n.write("damaged", 1, nil, fileOf("", "damaged.png", picture)).String(), "failed file_not_staged false")
	n.expectEqual(len(n.b.Posts("post_title IN ('script', 'damaged')"))+len(uploads(n.b, "script|damaged")), 0)
}

func rolledBack(n network) {
	first, second := harness.Image(n, "d.png", 10, 10), harness.Image(n, "e.png", 10, 10)
	n.stage(first, first)
	n.stage(second, second)
	kept := n.b.Attachment(n.write("kept", 1, nil, fileOf("", "kept.png", first)).ID)
	for name, failure := range map[string]string{"exception": `throw new Exception( 'no' )`, "fatal error": `trigger_error( 'no', E_USER_ERROR )`} {
		n.run(name, func(n network) {
			defer func() { harness.Check(n, n.b.ClearErrorLog()) }()
			n.b.MUPlugin("fails", `foreach ( array( 'add_attachment', 'edit_attachment' ) as $hook ) { add_action( $hook, function () { `+failure+`; } ); }`)
			n.expectEqual(n.write("undone", 1, nil, fileOf("", "undone.png", second)).Outcome, "failed")
			n.expectEqual(n.write("kept", 2, nil, fileOf("", "kept.png", second)).Outcome, "failed")
			harness.Eventually(n, "the files to be as before", func() bool {
				content, _ := os.ReadFile(kept.Path)
				return bytes.Equal(content, first) && len(uploads(n.b, "undone")) == 0
			})
		})
	}
	n.expectEqual(n.write("kept", 2, nil, fileOf("", "kept.png", second)).Outcome, "updated")
	n.expectServed(kept.URL, second)
}

func readingIsByItem(n network) {
	fetch := func(id int, content []byte, signedIn bool) string {
		file := fileOf("", "", content)
		file["kind"], file["id"] = "post", id
		return n.raw("files/fetch", signedIn, "application/json", parts(file))
	}
	document := n.b.Upload("members.pdf", []byte(pdf), nil)
	n.expectEqual(fetch(document.ID, []byte(pdf), true), `{"postferry":1,"data":{"found":[true]}}`+pdf)
	n.expectEqual(strings.Contains(fetch(document.ID, []byte(pdf), false), `"code":"credentials"`), true)

	outside := filepath.Join(n.b.ContentDir, "outside.pdf")
	harness.Check(n, os.WriteFile(outside, []byte(pdf), 0o600))
	for _, path := range []string{"../outside.pdf", outside} {
		n.b.PHP(`update_post_meta( $args[0], '_wp_attached_file', $args[1] );`, []any{document.ID, path}, nil)
		n.expectEqual(fetch(document.ID, []byte(pdf), true), `{"postferry":1,"data":{"found":[false]}}`)
	}
}

func stagingIsClosedAndSwept(n network) {
	secret := []byte("not for visitors")
	n.stage(secret, secret)
	folder := n.b.URL + "/wp-content/uploads/.postferry/"
	for _, url := range []string{folder, fmt.Sprintf("%s%x", folder, sha256.Sum256(secret))} {
		if _, body := harness.Get(n, url); bytes.Contains(body, secret) || bytes.Contains(body, []byte(filepath.Base(uploads(n.b, staged)[0]))) {
			n.Errorf("%s gives a staged file away", url)
		}
	}
	yesterday := time.Now().Add(-24 * time.Hour)
	for _, path := range uploads(n.b, staged) {
		harness.Check(n, os.Chtimes(filepath.Join(n.b.ContentDir, "uploads", path), yesterday, yesterday))
	}
	n.b.PHP(`do_action( 'postferry_sweep_staging' );`, nil, nil)
	n.expectEqual(fmt.Sprint(uploads(n.b, `^\.postferry`)), "[.postferry/.htaccess .postferry/index.html]")
}
