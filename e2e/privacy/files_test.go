package privacy_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestGuardedFiles(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	for _, c := range []struct {
		folder, guard, rules string
		stays                bool
	}{
		{"edd", ".htaccess", "Options -Indexes\ndeny from all\n<FilesMatch '\\.(jpg|gif|mp3)$'>\nOrder Allow,Deny\nAllow from all\n</FilesMatch>\n", true},
		{"vault", ".htaccess", "<IfModule mod_authz_core.c>\n  Require all denied\n</IfModule>\n", true},
		{"by-type", ".htaccess", "<FilesMatch \"\\.(pdf|png)$\">\nRequire all denied\n</FilesMatch>\n", true},
		{"scripted", ".htaccess", "RewriteEngine On\nRewriteRule ^(.*)$ /index.php?file=$1 [L]\n", true},
		{"iis", "web.config", `<configuration><system.web><authorization><deny users="*" /></authorization></system.web></configuration>`, true},
		{"woocommerce_uploads", ".htaccess", "deny from all", true},
		{"no-php", ".htaccess", "Options -Indexes\n<Files *.php>\ndeny from all\n</Files>\nRewriteRule \\.php$ - [F]\n", false},
		{"no-hotlinks", ".htaccess", "RewriteCond %{HTTP_REFERER} !example\nRewriteRule \\.png$ - [F]\n", false},
	} {
		bench.Run(t, c.folder, func(t *testing.T, hub *hub, a, b *site) {
			id := harness.Eval[int](a, `
				$uploads = wp_get_upload_dir();
				wp_mkdir_p( "$uploads[basedir]/$args[0]/2020/01" );
				file_put_contents( "$uploads[basedir]/$args[0]/$args[1]", $args[2] );
				$path = "$args[0]/2020/01/$args[0].png";
				file_put_contents( "$uploads[basedir]/$path", base64_decode( $args[3] ) );
				wp_insert_attachment( array( 'post_title' => 'Chart', 'post_mime_type' => 'image/png' ), $path );
				return wp_insert_post( array( 'post_title' => $args[0], 'post_status' => 'publish', 'meta_input' => array( 'file' => "$uploads[baseurl]/$path" ) ) );`,
				[]any{c.folder, c.guard, c.rules, harness.Image(t, c.folder+".png", 8, 8)})
			hub.Wait()
			copies := harness.Eval[int](b, `
				$all = new RecursiveIteratorIterator( new RecursiveDirectoryIterator( wp_upload_dir()['basedir'] ) );
				return count( preg_grep( "#/$args\.png$#", array_keys( iterator_to_array( $all ) ) ) );`, c.folder)
			report := hub.CopyOf(a, id, b)
			harness.Expect(t, "the post's status", b.PostBySlug(c.folder).Status, "publish")
			if !c.stays {
				harness.Expect(t, "files on b", copies, 1)
				return
			}
			harness.Expect(t, "files on b", copies, 0)
			harness.ExpectMention(t, "warnings", report.Warnings, c.folder+".png", "visitors")
		})
	}
}
