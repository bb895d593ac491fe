package wpsite

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/postferry/postferry/internal/testutil/process"
)

// phpSettings pins PHP's stock limits, whatever the machine's php.ini says.
var phpSettings = map[string]string{
	"memory_limit":                  "128M",
	"max_execution_time":            "30",
	"post_max_size":                 "8M",
	"upload_max_filesize":           "2M",
	"display_errors":                "0",
	"sendmail_path":                 "/usr/bin/true",
	"opcache.enable":                "1",
	"opcache.memory_consumption":    "256",
	"opcache.max_accelerated_files": "30000",
	"opcache.revalidate_freq":       "0", // Tests replace mu-plugins between requests.
}

const fpmConfig = `[global]
error_log = %[1]s/fpm.log
[sites]
listen = %[1]s/fpm.sock
pm = ondemand
pm.max_children = 32
pm.process_idle_timeout = 20s
`

var nginxConfig = template.Must(template.ParseFS(files, "nginx.conf.tmpl"))

// findProgram also looks in sbin, which an ordinary user's PATH lacks, and for versioned names.
func findProgram(name string) (string, error) {
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	for _, pattern := range []string{name, name + "[0-9]*"} {
		if found, _ := filepath.Glob("/usr/sbin/" + pattern); len(found) > 0 {
			return found[len(found)-1], nil
		}
	}
	return "", fmt.Errorf("%s is not installed: run `make setup`", name)
}

// startDaemon runs a program in dir and waits for its socket. Close ends it at the latest.
func (s *Server) startDaemon(ctx context.Context, dir, socket, name string, args ...string) (*process.Process, error) {
	program, err := findProgram(name)
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	daemon, err := process.Start(cmd, filepath.Join(dir, name+".log"))
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	s.processes = append(s.processes, daemon)
	s.mu.Unlock()
	return daemon, daemon.WaitListening(ctx, "unix", filepath.Join(dir, socket))
}

func (s *Server) startPHP(ctx context.Context, dir string, overrides map[string]string) (*process.Process, error) {
	config := filepath.Join(dir, "fpm.conf")
	if err := os.WriteFile(config, fmt.Appendf(nil, fpmConfig, dir), 0o644); err != nil {
		return nil, err
	}
	settings := maps.Clone(phpSettings)
	maps.Copy(settings, overrides)
	args := []string{"--nodaemonize", "--force-stderr", "--allow-to-run-as-root", "--fpm-config", config}
	return s.startDaemon(ctx, dir, "fpm.sock", "php-fpm", append(args, iniArguments(settings)...)...)
}

func iniArguments(settings map[string]string) []string {
	var args []string
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		args = append(args, "-d", name+"="+settings[name])
	}
	return args
}

// startWeb runs the site's nginx, and a php-fpm of its own if it has ini values:
// values set for one request would stay in the shared workers.
func (s *Site) startWeb(ctx context.Context, options Options) error {
	h, phpDir := s.host, s.server.dir
	if len(options.PHPIni) > 0 {
		phpDir = h.dir
		php, err := s.server.startPHP(ctx, phpDir, options.PHPIni)
		if err != nil {
			return err
		}
		h.processes = append(h.processes, php)
	}
	var config strings.Builder
	err := nginxConfig.Execute(&config, map[string]any{
		"Options": options, "Dir": h.dir, "Shared": s.server.dir, "PHPDir": phpDir,
		"Prefix": options.pathPrefix(), "Port": h.front.port(), "Root": os.Geteuid() == 0,
	})
	if err != nil {
		return err
	}
	path := filepath.Join(h.dir, "nginx.conf")
	if err := os.WriteFile(path, []byte(config.String()), 0o644); err != nil {
		return err
	}
	nginx, err := s.server.startDaemon(ctx, h.dir, "run.sock", "nginx", "-e", "stderr", "-p", h.dir, "-c", path)
	if err != nil {
		return err
	}
	h.processes = append(h.processes, nginx)
	return nil
}
