package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/plural"
)

// stallCheck is how long a job may stand still before its sites are looked at.
const stallCheck = time.Second

// watch follows a job to its end, and prints its result.
func (a *app) watch(ctx context.Context, hub *hubapi.Client, job *hubapi.Job, timeout time.Duration) error {
	progress := a.newProgress(job)
	moved, reported := time.Now(), ""
	err := a.poll(ctx, timeout, quickestPoll, func(ctx context.Context) (bool, error) {
		latest, err := hub.Job(ctx, job.ID)
		if err != nil {
			return false, err
		}
		if latest.Read != job.Read || latest.Percent != job.Percent {
			moved = time.Now()
		}
		if job = latest; job.State != hubapi.JobRunning {
			return true, nil
		}
		progress.show(job)
		if time.Since(moved) < stallCheck {
			return false, nil
		}
		moved = time.Now()
		holdUp, err := obstacles(ctx, hub, job)
		if holdUp != "" && holdUp != reported {
			progress.clear()
			a.note("%s", holdUp)
			reported = holdUp
		}
		return false, err
	})
	progress.clear()
	if _, hubFault := errors.AsType[*hubapi.Error](err); !hubFault {
		a.printJSON(job)
	}
	if err == nil {
		a.sayJob(job)
		if err := outcome(ctx, hub, job); err != nil || !job.Request.Repair {
			return err
		}
		return a.confirmRepair(ctx, hub, job, timeout)
	}
	a.note("The job goes on in the hub: postferry jobs watch %s, or postferry jobs cancel %[1]s", job.ID)
	if errors.Is(err, errOutOfTime) {
		return timedOut("Timed out after %s, with the job %.0f%% done. %s", timeout, job.Percent, safe(reported))
	}
	return err
}

// obstacles says what holds a job up. A stopped site is an error, since only a person can end that.
func obstacles(ctx context.Context, hub *hubapi.Client, job *hubapi.Job) (string, error) {
	status, err := hub.Status(ctx, false)
	if err != nil || !slices.ContainsFunc(status.Sites, func(site hubapi.SiteStatus) bool { return site.State != hubapi.SiteOK }) {
		return job.Problem.Text(), err
	}
	config, err := hub.Config(ctx)
	if err != nil {
		return "", err
	}
	matters := func(site string) bool { return job.Request.Involves(config.Expanded(), site) }
	if lines := stoppedSites(status, matters); len(lines) > 0 {
		return "", failed("%s", strings.Join(lines, "\n"))
	}
	var texts []string
	for _, site := range status.Sites {
		if site.State != hubapi.SiteOK && matters(site.Name) {
			texts = append(texts, strings.TrimSpace(fmt.Sprintf("Waiting for %s, which is %s. %s", site.Name, site.State, site.Problem.Text())))
		}
	}
	if len(texts) == 0 {
		return job.Problem.Text(), nil
	}
	return strings.Join(texts, " "), nil
}

func (a *app) sayJob(job *hubapi.Job) {
	if len(job.Findings) > 0 {
		a.sayFindings(job.Findings)
		if more := job.Found - len(job.Findings); more > 0 {
			a.say("... and %d more.", more)
		}
	}
	read := plural.Count(job.Read, "post", "posts")
	if job.Request.Kind == hubapi.Verify {
		// It counts terms and attachments too, once for each site.
		read = plural.Count(job.Read, "item", "items")
	}
	took := max(job.Finished.Sub(job.Started), 0).Round(100 * time.Millisecond)
	switch {
	case job.Request.Kind == hubapi.Undo:
		a.sayUndo(job, took)
	case job.Request.DryRun:
		a.say("Dry run: read %s; %s would be written.", read, plural.Count(job.Found, "copy", "copies"))
		for _, forecast := range job.Forecasts {
			a.sayForecast(forecast)
		}
	case job.Request.Repair:
		a.say("Checked %s in %s: %d found wrong, %d mended, %d failed.", read, took, job.Found, job.Written, job.Failed)
	case job.Request.Kind == hubapi.Verify:
		a.say("Checked %s in %s: %d found wrong.", read, took, job.Found)
	default:
		a.say("Read %s in %s: %d written, %d unchanged, %d skipped by rules, %d failed.", read, took, job.Written, job.Unchanged, job.Skipped, job.Failed)
		if job.Warnings > 0 {
			a.say("%s. To read them: postferry log --kind warning -n %d", plural.Count(job.Warnings, "warning", "warnings"), job.Warnings)
		}
	}
	a.sayHeldBack(job)
	if job.Accepted > 0 {
		a.say("%s in ways that were accepted.", plural.Count(job.Accepted, "copy differs", "copies differ"))
	}
	if job.Doubted > 0 {
		a.say("%s numbers that may be IDs, and so may be wrong:", plural.Count(job.Doubted, "copy holds", "copies hold"))
		a.sayFindings(job.Doubts)
		if more := job.Doubted - len(job.Doubts); more > 0 {
			a.say("... and %d more.", more)
		}
	}
}

// outcome turns a finished job into the command's result.
func outcome(ctx context.Context, hub *hubapi.Client, job *hubapi.Job) error {
	switch {
	case job.State == hubapi.JobCancelled:
		return failed("The job was cancelled.")
	case job.State != hubapi.JobDone:
		return failed("The job failed. %s", safe(job.Problem.Text()))
	case job.Failed > 0:
		lines := []string{plural.Count(job.Failed, "copy", "copies") + " failed. " + retryAdvice}
		if status, err := hub.Status(ctx, false); err == nil {
			lines = append(lines, failureLines(status)...)
		}
		return failed("%s", strings.Join(lines, "\n"))
	case job.Request.Kind == hubapi.Verify && !job.Request.Repair && job.Found > 0:
		return failed("Some copies differ from their originals. To mend them: postferry verify --repair\n%s", acceptAdvice)
	}
	return nil
}
