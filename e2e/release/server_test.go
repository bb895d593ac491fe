package release_test

import (
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/process"
)

// startProxy runs nginx with the guide's block in front of a hub, and returns its folder, with the certificate and the log.
func startProxy(t *testing.T, address, hub string) string {
	dir := t.TempDir()
	// Go's own certificate for tests names 127.0.0.1.
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	harness.Check(t, err)
	_, block, _ := strings.Cut(harness.ReadFile(t, "../../docs/guides/server.md"), "```nginx\n")
	block, _, _ = strings.Cut(block, "```")
	block = strings.NewReplacer("listen 443", "listen "+address, "/etc/letsencrypt/live/hub.example.org", dir, "/var/log/nginx", dir, "http://127.0.0.1:8700", hub).Replace(block)
	for _, use := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		block += use + "_temp_path " + dir + ";\n"
	}
	for name, content := range map[string][]byte{
		"fullchain.pem": pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}),
		"privkey.pem":   pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}),
		"nginx.conf":    []byte("daemon off; master_process off; pid " + dir + "/pid; events {} http { access_log off;\n" + block + "}"),
	} {
		harness.Check(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	nginx := exec.CommandContext(t.Context(), "sh", "-c", `PATH=$PATH:/usr/sbin exec nginx -e stderr -c "$0"`, filepath.Join(dir, "nginx.conf"))
	nginx.Stderr = t.Output()
	harness.Check(t, nginx.Start())
	t.Cleanup(func() { _ = nginx.Wait() })
	harness.Eventually(t, "nginx to listen", func() bool {
		connection, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && connection.Close() == nil
	})
	return dir
}

func TestTheServerGuide(t *testing.T) {
	t.Parallel()
	address, err := process.FreeAddress()
	harness.Check(t, err)
	direct := harness.StartHub(t, "--public-url", "https://"+address)
	proxy := startProxy(t, address, direct.URL)
	certificate := filepath.Join(proxy, "fullchain.pem")
	hub := harness.ConnectHub(t, "https://"+address, direct.Token)
	hub.Env = []string{"SSL_CERT_FILE=" + certificate}
	a, b := harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	a.MUPlugin("trust", `add_filter( 'http_request_args', fn( $args ) => array( 'sslcertificates' => '`+certificate+`' ) + $args );`)

	hub.Apply(harness.OneWay, a, b)
	// A post that does not compress is kept in a file beside the database.
	var noise strings.Builder
	for noise.Len() < 600<<10 {
		noise.WriteString(rand.Text() + " ")
	}
	large := a.CreatePost(harness.Fields{"post_title": "Large", "post_content": noise.String()})
	harness.Eventually(t, "a notice to pass the proxy", func() bool {
		return strings.Contains(harness.ReadFile(t, proxy, "postferry.log"), `"POST /v1/notices/a" 202`)
	})
	hub.Wait()
	if log := harness.ReadFile(t, proxy, "postferry.log"); strings.Contains(log, "?") || !strings.Contains(log, "/v1/status") {
		t.Errorf("the log should have paths without queries:\n%s", log)
	}

	hub.Run("site", "pause", "b")
	a.UpdatePost(large, harness.Fields{"post_title": "Not delivered yet"})
	harness.Eventually(t, "the edit to be accepted", func() bool { return hub.StatusOf(b).Pending == 1 })
	backup := filepath.Join(t.TempDir(), "backup")
	hub.Run("backup", "--data", direct.DataDir, backup)
	harness.ExpectMention(t, "a second backup there", []string{hub.Try("backup", "--data", direct.DataDir, backup).Stderr}, "exists already")
	if documents, _ := os.ReadDir(filepath.Join(backup, "blobs")); len(documents) == 0 {
		t.Error("the backup has no large document")
	}

	direct.Stop()
	hub.Run("backup", "--data", direct.DataDir, backup+"-at-rest")
	harness.Check(t, os.RemoveAll(direct.DataDir))
	run(t, "", "cp", "-a", backup, direct.DataDir)
	direct.Start()
	hub.Run("site", "resume", "b")
	hub.Wait()
	harness.Expect(t, "the work that only the backup knew of", b.PostBySlug("large").Title, "Not delivered yet")
	hub.Run("verify")
}
