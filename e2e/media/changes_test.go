package media_test

import (
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestAttachmentsOverTime(t *testing.T) {
	t.Parallel()
	n := connect(t, harness.Options{}, harness.Options{})
	n.run("a scaled photo with its metadata", scaledPhoto)
	n.run("text changes, then the file", textThenFile)
	n.run("an image is cropped", cropped)
	n.run("files deleted on the target", deletedOnTarget)
	n.run("a size is missing on the source", missingSize)
	n.run("any file name", anyName)
	n.run("a file is overwritten by FTP", overwrittenByFTP)
	harness.Eventually(t, "the staging folder to empty", func() bool { return len(uploads(n.b, staged)) == 0 })
}

func scaledPhoto(n network) {
	photo := n.a.Upload("big.jpg", harness.Image(n, "big.jpg", 2700, 400), fields{
		"post_excerpt": "A caption", "meta_input": fields{"_wp_attachment_image_alt": `Tom's \ alt`, "credit": "Own work"},
	})
	original := strings.Replace(photo.URL, "-scaled", "", 1)
	content := img(photo.URL) + img(original)
	for _, size := range photo.Sizes {
		content += img(size)
	}
	n.expectSameFiles(content, n.send("scaled", content).Content)
	from, to := n.a.Post(photo.ID), n.b.Post(n.copyOf(photo).ID)
	n.expectEqual(fmt.Sprint(to.Excerpt, to.Meta, to.Row["post_mime_type"]), fmt.Sprint(from.Excerpt, from.Meta, "image/jpeg"))
}

func textThenFile(n network) {
	image := n.a.CreateImage("swap.jpg", 600, 400)
	post := n.send("swap-post", img(image.Sizes["medium"]))
	before := n.copyOf(image)
	fetches, stores := n.watch(n.a, "files/fetch"), n.watch(n.b, "files/store")
	n.a.PHP(`update_post_meta( $args, '_wp_attachment_image_alt', 'New alt' );`, image.ID, nil)
	n.a.UpdatePost(image.ID, fields{"post_excerpt": "New caption"})
	n.hub.Wait()
	copied := n.b.Post(before.ID)
	n.expectEqual(fmt.Sprint(copied.Excerpt, copied.Meta["_wp_attachment_image_alt"], fetches.count(), stores.count()), "New caption[New alt] 0 0")

	replaceFile(n, n.a, image, harness.Image(n, "other.jpg", 600, 300))
	n.hub.Wait()
	after, medium := n.copyOf(image), n.download(n.a.Attachment(image.ID).Sizes["medium"])
	n.expectEqual(fmt.Sprint(after.ID, after.URL, path.Base(after.Sizes["medium"])), fmt.Sprint(before.ID, before.URL, "swap-300x150.jpg"))
	n.expectServed(after.URL, n.read(image.Path))
	n.expectServed(after.Sizes["medium"], medium)
	n.expectServed(firstURL(post), medium)

	n.b.PHP(`wp_delete_attachment( $args, true );`, after.ID, nil)
	n.expectEqual(fmt.Sprint(uploads(n.b, "/swap")), "[]")
}

func cropped(n network) {
	image := n.a.CreateImage("crop.jpg", 600, 400)
	content := img(image.URL) + img(image.Sizes["medium"])
	post := n.send("crop-post", content)
	n.a.PHP(`
		require_once ABSPATH . 'wp-admin/includes/admin.php';
		require_once ABSPATH . 'wp-admin/includes/image-edit.php';
		$_REQUEST = array( 'history' => '[{"c":{"x":0,"y":0,"w":400,"h":400,"r":1}}]', 'target' => 'all', 'context' => '', 'do' => 'save' );
		wp_save_image( $args );`, image.ID, nil)
	n.hub.Wait()
	edited := n.a.Attachment(image.ID)
	n.expectEqual(strings.Contains(edited.URL, "crop-e"), true)
	n.expectServed(n.copyOf(image).URL, n.read(edited.Path))
	n.expectSameFiles(content, n.b.Post(post.ID).Content)

	content += img(edited.Sizes["medium"])
	n.a.UpdatePost(n.a.PostBySlug("crop-post").ID, fields{"post_content": content})
	n.hub.Wait()
	n.expectSameFiles(content, n.b.Post(post.ID).Content)
}

func deletedOnTarget(n network) {
	image := n.a.CreateImage("back.jpg", 600, 400)
	content := img(image.URL) + img(image.Sizes["medium"]) + img(n.put(n.a, "back-loose.pdf", []byte(pdf)))
	first := n.send("back-first", content)
	for _, file := range uploads(n.b, "back") {
		harness.Check(n, os.Remove(filepath.Join(n.b.ContentDir, "uploads", file)))
	}
	n.expectEqual(n.send("back-second", content).Content, first.Content)
	n.expectSameFiles(content, first.Content)

	n.b.PHP(`wp_delete_attachment( $args, true );`, n.copyOf(image).ID, nil)
	n.expectSameFiles(content, n.send("back-third", content).Content)

	harness.Check(n, os.Remove(n.copyOf(image).Path))
	n.hub.Resync(n.a)
	n.expectServed(n.copyOf(image).URL, n.read(image.Path))
}

func missingSize(n network) {
	image := n.a.CreateImage("gap.jpg", 600, 400)
	harness.Check(n, os.Remove(filepath.Join(filepath.Dir(image.Path), "gap-150x150.jpg")))
	n.expectServed(firstURL(n.send("gap-post", img(image.URL))), n.read(image.Path))
	n.download(n.copyOf(image).Sizes["thumbnail"])
}

func overwrittenByFTP(n network) {
	document := n.a.Upload("prices.pdf", []byte(pdf+"1"), nil)
	content := img(document.URL) + img(n.put(n.a, "menu.pdf", []byte(pdf+"1")))
	copied := n.send("ftp", content)
	harness.Check(n, os.WriteFile(document.Path, []byte(pdf+"2"), 0o600))
	n.put(n.a, "menu.pdf", []byte(pdf+"3"))
	n.hub.Resync(n.a)
	n.hub.Wait()
	n.expectSameFiles(content, copied.Content)
}

func anyName(n network) {
	content := ""
	for _, name := range []string{
		"日本語 😀.png", "Café & Co (1).png", "100%25 #1+2?.png", "UPPER.PNG", "-.png", "v1.2.php.png", "shot-300x200.png", strings.Repeat("é", 120) + ".png",
	} {
		n.put(n.a, "2020/01/"+name, harness.Image(n, strings.ToLower(name), 40, 40))
		n.a.PHP(`wp_insert_attachment( array( 'post_mime_type' => 'image/png', 'post_title' => md5( $args ) ), wp_slash( "2020/01/$args" ) );`, name, nil)
		content += img(n.a.URL + "/wp-content/uploads/2020/01/" + url.PathEscape(name))
	}
	n.expectSameFiles(content, n.send("names", content).Content)
	n.expectEqual(fmt.Sprint(len(uploads(n.b, "^2020/01/")), uploads(n.b, `\.php\.`)), "8 []")
}

func TestClonesAdoptEachOthersAttachments(t *testing.T) {
	t.Parallel()
	a := harness.NewSite(t, "a", harness.Options{})
	image := a.CreateImage("shared.jpg", 600, 400)
	// A title in the picture gives a slug that says nothing of the file.
	a.UpdatePost(image.ID, harness.Fields{"post_name": "harbour-at-dawn"})
	n := network{t, harness.StartHub(t), a, a.Staging("b")}
	n.hub.Apply(`[{from: a, to: [b], post_types: [post]}, {from: b, to: [a], post_types: [post]}]`, n.a, n.b)
	stores := n.watch(n.b, "files/store")
	// The plugin trusts no hash of a file from the present second.
	for _, file := range uploads(n.b, "shared") {
		harness.Check(t, os.Chtimes(filepath.Join(n.b.ContentDir, "uploads", file), time.Time{}, time.Now().Add(-time.Hour)))
	}
	n.expectSameFiles(image.URL, n.send("clone", img(image.URL)).Content)
	n.expectEqual(stores.count(), 0)
	n.expectEqual(fmt.Sprint(n.copyOf(image).ID, uploads(n.b, "shared")), fmt.Sprint(image.ID, uploads(n.a, "shared")))

	replacement := harness.Image(t, "new.jpg", 600, 400)
	replaceFile(n, n.b, n.copyOf(image), replacement)
	n.hub.Wait()
	n.expectEqual(string(n.download(image.URL)) == string(replacement), true)
	n.expectEqual(fmt.Sprint(uploads(n.a, "shared")), fmt.Sprint(uploads(n.b, "shared")))
}
