package cli

import (
	"fmt"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/postferry/postferry/internal/hubapi"
)

const (
	barSteps    = 1000
	barRefresh  = 100 * time.Millisecond
	lineRefresh = 5 * time.Second
)

// progress shows a job on standard error: as a bar in a terminal, and elsewhere as a line now and then.
type progress struct {
	app   *app
	bar   *progressbar.ProgressBar
	shown time.Time
	// The pace is measured from here, on this machine's clock.
	started time.Time
	first   hubapi.Job
}

func (a *app) newProgress(job *hubapi.Job) *progress {
	p := &progress{app: a, started: time.Now(), shown: time.Now(), first: *job}
	if _, isTerminal := terminalOf(a.Stderr); isTerminal {
		p.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(a.Stderr), progressbar.OptionSetWidth(20), progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	}
	return p
}

func (p *progress) show(job *hubapi.Job) {
	text := paceText(&p.first, job, time.Since(p.started))
	switch since := time.Since(p.shown); {
	case p.bar != nil && since >= barRefresh:
		_ = p.bar.Set(min(int(job.Percent*barSteps/100), barSteps-1))
		p.bar.Describe(text)
	case p.bar == nil && since >= lineRefresh:
		p.app.note("%3.0f%% %s", job.Percent, text)
	default:
		return
	}
	p.shown = time.Now()
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// paceText gives a job's counts, and its rate and time left once it has moved.
func paceText(first, job *hubapi.Job, elapsed time.Duration) string {
	text := fmt.Sprintf("%d/%d read, %d written", job.Read, max(job.Posts, job.Read), job.Written)
	gained := job.Percent - first.Percent
	if gained <= 0 || elapsed <= 0 {
		return text
	}
	rate := gained / 100 * float64(max(job.Posts, job.Read)) / elapsed.Seconds()
	left := time.Duration(float64(elapsed) * (100 - job.Percent) / gained)
	return fmt.Sprintf("%s, %.1f posts/s, %s left", text, rate, left.Round(time.Second))
}
