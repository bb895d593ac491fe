package wpsite

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

var (
	logEntryStart = regexp.MustCompile(`(?m)^\[\d\d-\w{3}-\d{4} [^\]]+\] `)
	pluginProblem = regexp.MustCompile(`(?s)^(PHP .*/plugins/postferry/|WordPress database error .*(?i:postferry))`)
)

// ErrorLog returns what PHP has logged for this site.
func (s *Site) ErrorLog() string {
	log, _ := os.ReadFile(filepath.Join(s.host.dir, "php-errors.log")) // Absent until the first entry.
	return string(log)
}

// ClearErrorLog forgets what has been logged, for a test that caused an error on purpose.
func (s *Site) ClearErrorLog() error {
	return os.WriteFile(filepath.Join(s.host.dir, "php-errors.log"), nil, 0o644)
}

// PluginErrors returns the PHP errors, warnings and notices, and the failed
// queries, that the plugin raised itself or through a call to WordPress.
func (s *Site) PluginErrors() []string {
	var problems []string
	for _, entry := range logEntryStart.Split(s.ErrorLog(), -1) {
		if pluginProblem.MatchString(entry) {
			problems = append(problems, entry)
		}
	}
	return problems
}

// Mail is a message that the site tried to send.
type Mail struct {
	To      []string
	Subject string
	Message string
}

// Mail returns the messages that were recorded in place of being sent.
func (s *Site) Mail() ([]Mail, error) {
	log, err := os.ReadFile(filepath.Join(s.host.dir, "mail.jsonl"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var messages []Mail
	for line := range bytes.Lines(log) {
		var message Mail
		if err := json.Unmarshal(line, &message); err != nil {
			return nil, err
		}
		messages = append(messages, message)
	}
	return messages, nil
}
