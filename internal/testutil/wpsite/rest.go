package wpsite

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
)

// RESTError is an answer outside 2xx.
type RESTError struct {
	Status int
	Code   string // WordPress's error code, if the body has one.
	Body   string
}

func (e *RESTError) Error() string { return fmt.Sprintf("HTTP %d: %.1000s", e.Status, e.Body) }

// RESTURL turns a route such as "/wp/v2/posts?status=draft" into an address that works with any permalinks.
func (s *Site) RESTURL(route string) string {
	return s.URL + "/?rest_route=" + strings.Replace(route, "?", "&", 1)
}

// REST calls a route as the administrator. Body and result are JSON, and either may be nil.
// A refusal is a *RESTError.
func (s *Site) REST(ctx context.Context, method, route string, body, result any) error {
	var payload []byte
	if body != nil {
		var err error
		if payload, err = json.Marshal(body); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, s.RESTURL(route), bytes.NewReader(payload))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	request.SetBasicAuth(s.Username, s.AppPassword)
	request.Close = true // Down may cut an idle connection.
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	if response.StatusCode/100 != 2 {
		var coded struct{ Code string }
		_ = json.Unmarshal(answer, &coded) // The body may be a firewall's page.
		return &RESTError{Status: response.StatusCode, Code: coded.Code, Body: string(answer)}
	}
	if result == nil {
		return nil
	}
	if err := json.Unmarshal(answer, result); err != nil {
		return fmt.Errorf("%s %s answered %.500q: %w", method, route, answer, err)
	}
	return nil
}

// As returns a handle on the same site whose REST calls use another account.
func (s *Site) As(username, appPassword string) *Site {
	other := *s
	other.Username, other.Password, other.AppPassword = username, "", appPassword
	return &other
}
