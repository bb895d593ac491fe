package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
)

func idText(id int64) string {
	if id == 0 {
		return "-"
	}
	return strconv.FormatInt(id, 10)
}

func eventText(event hubapi.Event) string {
	place := func(site string, id int64) string {
		if site == "" || id == 0 {
			return site
		}
		return fmt.Sprintf("%s #%d", site, id)
	}
	from, to := place(event.From, event.Post), place(event.To, event.Copy)
	text := cmp.Or(from, to)
	if from != "" && to != "" {
		text += " -> " + to
	}
	if event.Title != "" {
		text += ` "` + event.Title + `"`
	}
	return strings.Trim(text+": "+event.Message+" "+event.Remedy, ": ")
}

func jobName(request hubapi.JobRequest) string {
	name := request.Kind
	if request.From != "" {
		name += " from " + request.From
	}
	if request.DryRun {
		name += ", dry run"
	}
	return name
}

func localTime(t time.Time) string { return t.Local().Format(time.DateTime) }

// zonedTime answers a time that the user gave, perhaps in another zone.
func zonedTime(t time.Time) string { return t.Local().Format(time.DateTime + " MST") }
