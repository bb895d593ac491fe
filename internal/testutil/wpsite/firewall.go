package wpsite

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"time"

	"github.com/postferry/postferry/internal/testutil/process"
)

// firewallConfig is Debian's ModSecurity as its manual has it set up: the recommended
// settings, blocking switched on, and the OWASP rules with their exceptions for WordPress.
const firewallConfig = `ServerRoot %[1]s
DefaultRuntimeDir %[1]s
PidFile apache.pid
ErrorLog error.log
ServerName 127.0.0.1
Listen %[2]s
User nobody
Group nogroup
LoadModule mpm_event_module /usr/lib/apache2/modules/mod_mpm_event.so
LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
LoadModule unique_id_module /usr/lib/apache2/modules/mod_unique_id.so
LoadModule security2_module /usr/lib/apache2/modules/mod_security2.so
LoadModule proxy_module /usr/lib/apache2/modules/mod_proxy.so
LoadModule proxy_http_module /usr/lib/apache2/modules/mod_proxy_http.so
StartServers 1
ProxyPreserveHost On
ProxyPass / %[3]s/ nocanon

Include %[1]s/recommended.conf
SecRuleEngine On
SecTmpDir %[1]s
SecDataDir %[1]s
SecAuditEngine Off
SecAction "id:900130,phase:1,nolog,pass,t:none,setvar:tx.crs_exclusions_wordpress=1"
Include /usr/share/modsecurity-crs/owasp-crs.load
`

var (
	// systemFiles are the recommended settings that would open a file of the machine's own Apache.
	systemFiles = regexp.MustCompile(`(?m)^(SecAuditLog|SecUnicodeMapFile) .*$`)
	refusalLine = regexp.MustCompile(`(?m)^.*ModSecurity: (Access denied|Request body).*$`)
)

const stopGrace = 5 * time.Second

// Firewall is a private Apache with ModSecurity, in front of one site.
type Firewall struct {
	dir       string
	removeDir func() error
	apache    *process.Process
	origin    *httptest.Server
}

// StartFirewall sends the site's requests through Apache, in place of any other middleware.
func (s *Site) StartFirewall(ctx context.Context) (*Firewall, error) {
	// Apache will not serve as root, so it cannot work in the server's private folder.
	dir, removeDir, err := process.ScratchDir("firewall-")
	if err != nil {
		return nil, err
	}
	f := &Firewall{dir: dir, removeDir: removeDir, origin: httptest.NewServer(s.host.front.nginx)}
	address, err := f.startApache(ctx)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	s.Intercept(func(http.Handler) http.Handler {
		proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: address})
		proxy.Transport, proxy.ErrorLog = &http.Transport{DisableKeepAlives: true, DisableCompression: true}, silentLog
		return proxy
	})
	return f, nil
}

func (f *Firewall) startApache(ctx context.Context) (address string, err error) {
	program, err := findProgram("apache2")
	if err != nil {
		return "", err
	}
	recommended, err := os.ReadFile("/etc/modsecurity/modsecurity.conf-recommended")
	if err != nil {
		return "", fmt.Errorf("%w: run `make setup`", err)
	}
	if address, err = process.FreeAddress(); err != nil {
		return "", err
	}
	config := filepath.Join(f.dir, "apache.conf")
	err = errors.Join(
		os.Chmod(f.dir, os.ModeSticky|0o733),
		os.WriteFile(filepath.Join(f.dir, "recommended.conf"), systemFiles.ReplaceAll(recommended, nil), 0o644),
		os.WriteFile(config, fmt.Appendf(nil, firewallConfig, f.dir, address, f.origin.URL), 0o644),
	)
	if err != nil {
		return "", err
	}
	if f.apache, err = process.Start(exec.Command(program, "-DFOREGROUND", "-f", config), filepath.Join(f.dir, "error.log")); err != nil {
		return "", err
	}
	return address, f.apache.WaitListening(ctx, "tcp", address)
}

// Log returns Apache's error log, which names each rule that matched.
func (f *Firewall) Log() string { return f.apache.Log() }

// Refusals returns the log's line for each request that was turned away.
func (f *Firewall) Refusals() []string { return refusalLine.FindAllString(f.Log(), -1) }

// Close stops Apache. The site then needs other middleware; see Site.Intercept.
func (f *Firewall) Close() error {
	if f.apache != nil {
		f.apache.Stop(stopGrace) // Killed outright, it would leave its semaphores behind.
	}
	f.origin.Close()
	return f.removeDir()
}
