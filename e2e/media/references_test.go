package media_test

import (
	"fmt"
	"net/http"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestImagesInPosts(t *testing.T) {
	t.Parallel()
	n := connect(t, harness.Options{FirstID: 11}, harness.Options{Decoys: 3, FirstID: 500})
	n.run("an ID that starts like another", idThatStartsLikeAnother)
	n.run("three posts share a file whose name is taken", sharedFileWithTakenName)
	n.run("a cover block with escaped slashes", coverBlock)
	n.run("sizes differ between the sites", sizesDiffer)
	n.run("galleries", galleries)
	n.run("other types, a refused one and a missing file", otherTypes)
	n.run("former and loose files", formerAndLooseFiles)
	n.run("a CDN's addresses", cdnAddresses)
}

func idThatStartsLikeAnother(n network) {
	short := n.a.CreateImage("short.jpg", 1200, 800)
	n.a.Query(fmt.Sprintf("ALTER TABLE {prefix}posts AUTO_INCREMENT = %d", short.ID*10))
	long := n.a.CreateImage("long.jpg", 200, 200)
	n.expectEqual(long.ID, short.ID*10)
	content := func(short, long harness.Attachment) string {
		return fmt.Sprintf(`<!-- wp:image {"id":%d,"sizeSlug":"large"} --><figure class="wp-block-image"><a href="%s">`+
			`<img src="%s" class="wp-image-%[1]d" srcset="%[4]s 300w, %[3]s 1024w"/></a></figure><!-- /wp:image -->`+
			`<img class="wp-image-%[5]d" src="%[6]s">`, short.ID, short.URL, short.Sizes["large"], short.Sizes["medium"], long.ID, long.URL)
	}
	copied := n.send("prefix", content(short, long))
	n.expectEqual(copied.Content, content(n.copyOf(short), n.copyOf(long)))
	n.expectSameFiles(content(short, long), copied.Content)
}

func sharedFileWithTakenName(n network) {
	theirs := n.b.Upload("logo.jpg", harness.Image(n, "theirs.jpg", 400, 300), fields{"post_title": "Theirs"})
	theirFile, theirSize := n.read(theirs.Path), n.download(theirs.Sizes["medium"])
	logo := n.a.CreateImage("logo.jpg", 400, 300)
	fetches, stores := n.watch(n.a, "files/fetch"), n.watch(n.b, "files/store")
	first := n.send("logo-one", img(logo.URL))
	arrived := n.copyOf(logo)
	for _, slug := range []string{"logo-two", "logo-three"} {
		n.expectEqual(n.send(slug, img(logo.URL)).Content, first.Content)
	}
	n.expectEqual(n.copyOf(logo).ID, arrived.ID)
	n.expectEqual(fmt.Sprint(fetches.count(), stores.count()), "1 1")
	n.expectEqual(path.Base(arrived.URL)+" "+path.Base(arrived.Sizes["medium"]), "logo-1.jpg logo-1-300x225.jpg")
	n.expectServed(firstURL(first), n.read(logo.Path))
	n.expectServed(theirs.URL, theirFile)
	n.expectServed(theirs.Sizes["medium"], theirSize)

	twin := n.a.Upload("logo.jpg", n.read(logo.Path), fields{"post_title": "The same picture"})
	n.expectServed(firstURL(n.send("logo-twin", img(twin.URL))), n.read(logo.Path))
	n.expectEqual(path.Base(n.copyOf(twin).URL), "logo-1-1.jpg")
	n.expectEqual(n.copyOf(logo).ID, arrived.ID)
	n.expectEqual(fmt.Sprint(fetches.count(), stores.count()), "1 1")
}

func coverBlock(n network) {
	cover := n.a.CreateImage("c.jpg", 200, 100)
	content := func(image harness.Attachment) string {
		return fmt.Sprintf(`<!-- wp:cover {"url":"%s","id":%d} --><div class="wp-block-cover">`+
			`<img class="wp-block-cover__image-background wp-image-%[2]d" alt="" src="%[3]s"/></div><!-- /wp:cover -->`,
			strings.ReplaceAll(image.URL, "/", `\/`), image.ID, image.URL)
	}
	copied := n.send("cover", content(cover))
	n.expectEqual(copied.Content, content(n.copyOf(cover)))
}

func sizesDiffer(n network) {
	n.b.MUPlugin("sizes", `
		add_filter( 'pre_option_medium_size_w', fn() => 400 );
		add_filter( 'pre_option_medium_size_h', fn() => 400 );
		add_action( 'init', function () { add_image_size( 'card', 200, 50, true ); add_image_size( 'same', 300, 300 ); } );`)
	image := n.a.CreateImage("sizes.jpg", 600, 400)
	n.expectSameFiles(image.Sizes["medium"], n.send("sizes-post", img(image.Sizes["medium"])).Content)
	arrived := n.copyOf(image)
	n.expectEqual(fmt.Sprint(len(uploads(n.b, "/sizes")), " ", path.Base(arrived.Sizes["card"])), "4 sizes-200x50.jpg")
	n.expectEqual(arrived.Sizes["same"], arrived.Sizes["medium"])
	n.download(arrived.Sizes["card"])
}

func galleries(n network) {
	one, two := n.a.CreateImage("one.png", 90, 90), n.a.CreateImage("two.png", 90, 90)
	copied := n.send("listed", fmt.Sprintf(`[gallery ids="%d,%d"]`, two.ID, one.ID))
	n.expectEqual(copied.Content, fmt.Sprintf(`[gallery ids="%d,%d"]`, n.copyOf(two).ID, n.copyOf(one).ID))

	id := n.a.CreatePost(fields{"post_title": "bare", "post_content": "[gallery]"})
	for order, name := range []string{"z.png", "y.png", "x.png"} {
		n.a.Upload(name, harness.Image(n, name, 90, 90), fields{"post_parent": id, "menu_order": 5 - order})
	}
	n.hub.Wait()
	const render = `return gallery_shortcode( array( 'id' => $args, 'link' => 'none' ) );`
	n.expectSameFiles(harness.Eval[string](n.a, render, id), harness.Eval[string](n.b, render, n.b.PostBySlug("bare").ID))
}

func otherTypes(n network) {
	n.a.MUPlugin("svg", allowSVG)
	webp := n.a.Upload("thumb.webp", harness.Eval[[]byte](n.a, `
		ob_start();
		imagewebp( imagecreatetruecolor( 320, 200 ) );
		return base64_encode( ob_get_clean() );`, nil), nil)
	document, drawing := n.a.Upload("report.pdf", []byte(pdf), nil), n.a.Upload("drawing.svg", []byte(svg+strings.Repeat(" ", 50_000)), nil)
	lost := n.a.CreateImage("lost.png", 90, 90)
	harness.Check(n, os.Remove(lost.Path))
	preview := harness.Image(n, "preview.jpg", 100, 140)
	harness.Check(n, os.WriteFile(strings.TrimSuffix(document.Path, ".pdf")+"-pdf.jpg", preview, 0o600))
	n.a.PHP(`wp_update_attachment_metadata( $args, array( 'sizes' => array(
		'full' => array( 'file' => 'report-pdf.jpg', 'width' => 100, 'height' => 140, 'mime-type' => 'image/jpeg' ) ) ) );`, document.ID, nil)

	stores := n.watch(n.b, "files/store")
	block := func(file harness.Attachment) string {
		return fmt.Sprintf(`<!-- wp:file {"id":%d,"href":"%s"} --><div class="wp-block-file"><a href="%[2]s">Report</a></div><!-- /wp:file -->`, file.ID, file.URL)
	}
	n.a.CreatePost(fields{
		"post_title": "types", "post_content": block(document) + img(drawing.URL) + img(lost.URL), "meta_input": fields{"_thumbnail_id": webp.ID},
	})
	n.hub.Wait()
	copied := n.b.PostBySlug("types")
	n.expectServed(n.b.FeaturedImage(copied).URL, n.read(webp.Path))
	n.expectServed(firstURL(copied), []byte(pdf))
	n.expectServed(strings.TrimSuffix(firstURL(copied), ".pdf")+"-pdf.jpg", preview)
	n.expectEqual(strings.HasPrefix(copied.Content, block(n.copyOf(document))), true)
	n.expectEqual(len(n.b.Posts("post_title IN ('drawing', 'lost')")), 0)
	n.expectLogged("drawing.svg", "lost.png")
	if _, sent := stores.total(); sent > 50_000 {
		n.Errorf("%d bytes were sent, so the refused file was among them", sent)
	}
}

func formerAndLooseFiles(n network) {
	image := n.a.CreateImage("old.jpg", 1200, 800)
	stale := strings.TrimSuffix(image.URL, ".jpg") + "-310x207.jpg"
	n.expectServed(firstURL(n.send("stale", img(stale))), n.download(image.Sizes["medium"]))

	theirs := n.put(n.b, "2019/03/by-ftp.png", []byte("theirs"))
	content := img(n.put(n.a, "2019/03/by-ftp.png", harness.Image(n, "ftp.png", 50, 50))) + img(n.put(n.a, "root.pdf", []byte(pdf)))
	attachments := len(n.b.Posts("post_type = 'attachment'"))
	n.expectSameFiles(content, n.send("loose", content).Content)
	n.expectServed(theirs, []byte("theirs"))
	n.expectEqual(len(n.b.Posts("post_type = 'attachment'")), attachments)

	n.put(n.b, "2019/03/never.png", []byte("theirs"))
	folder := "/wp-content/uploads/2019/03/"
	dead := uploadURL.FindAllString(n.send("dead", img(n.a.URL+folder+"never.png")+img(n.a.URL+folder+"nor.png")).Content, -1)
	status, _ := harness.Get(n, dead[0])
	n.expectEqual(fmt.Sprint(strings.HasPrefix(dead[0], n.b.URL), status, dead[1]), fmt.Sprint(true, http.StatusNotFound, n.b.URL+folder+"nor.png"))

	private := img(n.put(n.a, "forms/entry.pdf", []byte(pdf+"private")))
	n.expectEqual(n.send("private", private).Content, private)
	n.expectEqual(len(uploads(n.b, "entry")), 0)
}

func cdnAddresses(n network) {
	n.a.MUPlugin("cdn", `
		add_filter( 'wp_get_attachment_url', fn( $url ) => str_replace( home_url(), 'https://cdn.example.test', $url ) );
		add_filter( 'postferry_upload_prefixes', fn( $prefixes ) => array_merge( $prefixes, array( 'https://old.example.test/files/' ) ) );`)
	image := n.a.CreateImage("cdn.png", 90, 90)
	former := strings.Replace(image.URL, "cdn.example.test/wp-content/uploads", "old.example.test/files", 1)
	copied := n.send("cdn-post", img(image.URL)+img(former))
	n.expectEqual(copied.Content, strings.Repeat(img(n.copyOf(image).URL), 2))
	n.expectServed(firstURL(copied), n.read(image.Path))
}
