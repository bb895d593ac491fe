package scheduler

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
)

// wpCronID is the action that a site keeps at the time of its next WP-Cron event, if it has asked for that.
const wpCronID = "wp-cron"

var wpCronPath = regexp.MustCompile(`^(/[^/?#\\\s]+)*/wp-cron\.php$`)

// wpCronURL returns the address of a site's wp-cron.php. The action's argument is its path, and never leads to another host or file.
func wpCronURL(site string, args json.RawMessage) string {
	var paths []string
	address, err := url.Parse(site)
	if err != nil || json.Unmarshal(args, &paths) != nil || len(paths) != 1 || !wpCronPath.MatchString(paths[0]) {
		return strings.TrimRight(site, "/") + "/wp-cron.php"
	}
	return address.Scheme + "://" + address.Host + paths[0]
}

func (v *visit) requestWPCron(ctx context.Context, args json.RawMessage) result {
	ctx, cancel := context.WithTimeout(ctx, exchangeTimeout/2)
	defer cancel()
	// No page cache answers a POST, and wp-cron.php takes one that is empty.
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, wpCronURL(v.url, args), http.NoBody)
	if err != nil {
		return result{Outcome: failed, Message: err.Error()}
	}
	request.Header.Set("User-Agent", "Postferry")
	client, err := v.Visitor(ctx, v.site, v.url)
	if err != nil {
		return result{Outcome: failed, Message: err.Error()}
	}
	response, err := client.Do(request)
	if err != nil {
		return result{Outcome: failed, Message: err.Error()}
	}
	_ = response.Body.Close()
	if response.StatusCode/100 != 2 {
		return result{Outcome: failed, Message: fmt.Sprintf("wp-cron.php answered with status %d.", response.StatusCode)}
	}
	return result{Outcome: done, Message: "Requested wp-cron.php."}
}
