package wpsite

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// PHP is code to run inside a loaded site.
type PHP struct {
	// Code sees $args and $wpdb, and may return a value. The opening <?php is optional.
	Code string
	// Args reaches the code as $args, through JSON, with objects as arrays.
	Args any
	// User is the login of the current user. By default there is none.
	User string
	// CLI runs a command-line process instead of a php-fpm request. It is slower.
	CLI bool
	// Constants are defined before WordPress loads, such as DOING_CRON or WP_ADMIN.
	Constants map[string]any
}

// Eval runs code through php-fpm with no current user; see Run.
func (s *Site) Eval(ctx context.Context, code string, args, result any) error {
	return s.Run(ctx, PHP{Code: code, Args: args}, result)
}

// Run decodes what the code returns into result, unless that is nil. A returned WP_Error,
// an exception, wp_die(), exit and a fatal error all become errors.
func (s *Site) Run(ctx context.Context, php PHP, result any) error {
	job := filepath.Join(s.host.dir, s.server.uniqueName("job"))
	if err := os.Mkdir(job, 0o700); err != nil {
		return err
	}
	defer os.RemoveAll(job)
	request, err := json.Marshal(map[string]any{"url": s.URL, "args": php.Args, "user": php.User, "constants": php.Constants})
	if err != nil {
		return fmt.Errorf("encode PHP arguments: %w", err)
	}
	for name, content := range map[string][]byte{"request.json": request, "code.php": []byte(withOpeningTag(php.Code) + "\nreturn null;\n")} {
		if err := os.WriteFile(filepath.Join(job, name), content, 0o600); err != nil {
			return err
		}
	}
	execute := s.runInFPM
	if php.CLI {
		execute = s.runInCLI
	}
	output, runErr := execute(ctx, job)
	answer, err := os.ReadFile(filepath.Join(job, "result.json"))
	switch {
	case err == nil:
		return decodeResult(answer, result)
	case runErr != nil:
		return fmt.Errorf("PHP: %w; output: %.2000s", runErr, output)
	default:
		return fmt.Errorf("PHP ended without a result; output: %.2000s", output)
	}
}

func decodeResult(answer []byte, result any) error {
	var outcome struct {
		Value json.RawMessage
		Error *string
	}
	if err := json.Unmarshal(answer, &outcome); err != nil {
		return fmt.Errorf("read PHP's result: %w", err)
	}
	if outcome.Error != nil {
		return fmt.Errorf("PHP: %s", *outcome.Error)
	}
	if result == nil {
		return nil
	}
	if err := json.Unmarshal(outcome.Value, result); err != nil {
		return fmt.Errorf("decode PHP's result %.500s: %w", outcome.Value, err)
	}
	return nil
}

func (s *Site) runInFPM(ctx context.Context, job string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://nginx/wpsite-run", nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Wpsite-Job", job)
	response, err := unixTransport(filepath.Join(s.host.dir, "run.sock")).RoundTrip(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

func (s *Site) runInCLI(ctx context.Context, job string) ([]byte, error) {
	args := append(iniArguments(s.host.options.PHPIni), "-d", "sendmail_path="+phpSettings["sendmail_path"], s.server.path("php", "run.php"))
	cmd := exec.CommandContext(ctx, "php", args...)
	cmd.Env = append(os.Environ(), "WPSITE_DIR="+s.host.dir, "HTTP_WPSITE_JOB="+job)
	return cmd.CombinedOutput()
}

func withOpeningTag(code string) string {
	if trimmed := strings.TrimSpace(code); strings.HasPrefix(trimmed, "<?php") {
		return trimmed
	}
	return "<?php " + code
}
