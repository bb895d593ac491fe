package actions

import (
	"context"
	"fmt"
	"net/http"
	"strings"
)

// wpCronID is the action that a site keeps at the time of its next WP-Cron event, if it has asked for that.
const wpCronID = "wp-cron"

func (v *visit) requestWPCron(ctx context.Context) result {
	ctx, cancel := context.WithTimeout(ctx, exchangeTimeout/2)
	defer cancel()
	// No page cache answers a POST, and wp-cron.php takes one that is empty.
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, strings.TrimRight(v.url, "/")+"/wp-cron.php", http.NoBody)
	if err != nil {
		return result{Outcome: failed, Message: err.Error()}
	}
	request.Header.Set("User-Agent", "Postferry")
	response, err := v.Client.Do(request)
	if err != nil {
		return result{Outcome: failed, Message: err.Error()}
	}
	_ = response.Body.Close()
	if response.StatusCode/100 != 2 {
		return result{Outcome: failed, Message: fmt.Sprintf("wp-cron.php answered with status %d.", response.StatusCode)}
	}
	return result{Outcome: done, Message: "Requested wp-cron.php."}
}
