package console

import (
	"cmp"
	"net/url"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const jobRefresh = 1500 * time.Millisecond

func (s *Server) jobRoutes() {
	for _, kind := range []string{hubapi.Resync, hubapi.Undo} {
		s.get(kind, func(v *visit) (reply, error) { return s.jobForm(v, kind, nil) })
		s.post(kind, func(v *visit) (reply, error) { return s.startJob(v, kind) })
	}
	s.get("job", s.job)
	s.post("carry-out", s.carryOut)
	s.post("cancel-job", func(v *visit) (reply, error) {
		_, err := s.Engine.CancelJob(v.Context(), v.value("id"))
		return redirect{to: link("job", "id", v.value("id"))}, err
	})
}

type jobForm struct {
	Form           url.Values
	Sites, Sources []string
	Jobs           []hubapi.Job
}

// jobForm lists the latest undos under the form for an undo, and all other jobs under the form for a resync.
func (s *Server) jobForm(v *visit, kind string, problem error) (reply, error) {
	network, err := s.network(v.Context())
	if err != nil {
		return nil, err
	}
	jobs, err := s.Engine.Jobs(v.Context(), "")
	jobs = slices.DeleteFunc(jobs, func(job hubapi.Job) bool { return sectionOf(job) != kind })
	form := jobForm{Form: v.Form, Sites: network.Names(), Sources: sourcesOf(network), Jobs: jobs}
	return page{template: kind, title: words(kind), section: kind, data: form, problem: problem}, err
}

func sectionOf(job hubapi.Job) string {
	if job.Request.Kind == hubapi.Undo {
		return hubapi.Undo
	}
	return hubapi.Resync
}

// startJob makes an undo a dry run always. Only the page of that run can carry it out.
func (s *Server) startJob(v *visit, kind string) (reply, error) {
	request := hubapi.JobRequest{Kind: kind, From: v.value("from"), To: v.list("to"), Types: v.list("types"), DryRun: kind == hubapi.Undo || v.isTicked("dry_run")}
	var sinceErr, untilErr error
	request.Since, sinceErr = v.moment("since")
	request.Until, untilErr = v.moment("until")
	err := cmp.Or(sinceErr, untilErr)
	if err == nil && !request.Until.IsZero() && !request.Since.Before(request.Until) {
		err = protocol.Invalid("The span ends before it starts.")
	}
	var job *hubapi.Job
	if err == nil {
		job, err = s.Engine.StartJob(v.Context(), request)
	}
	if err != nil {
		return s.jobForm(v, kind, err)
	}
	return redirect{to: link("job", "id", job.ID)}, nil
}

// moment reads a date and time in the browser's zone, which assets/console.js puts into the form. Without it the zone is UTC.
func (v *visit) moment(name string) (time.Time, error) {
	if v.value(name) == "" {
		return time.Time{}, nil
	}
	zone, err := time.LoadLocation(v.value("zone"))
	if err != nil {
		return time.Time{}, protocol.Invalid("The hub does not know the time zone %.80q.", v.value("zone"))
	}
	for _, layout := range []string{"2006-01-02T15:04", "2006-01-02T15:04:05", time.RFC3339} {
		if moment, err := time.ParseInLocation(layout, v.value(name), zone); err == nil {
			return moment.UTC(), nil
		}
	}
	return time.Time{}, protocol.Invalid("%.80q is not a date with a time, such as 2026-01-15T09:30.", v.value(name))
}

type jobPage struct {
	*hubapi.Job
	// HoldUps are the sites in trouble, which a running job may be waiting for.
	HoldUps []siteHealth
}

func (s *Server) job(v *visit) (reply, error) {
	job, err := s.Engine.Job(v.Context(), v.value("id"))
	if err != nil {
		return nil, err
	}
	shown, result := jobPage{Job: job}, page{template: "job", title: jobName(job.Request), section: sectionOf(*job)}
	if job.State == hubapi.JobRunning {
		result.refresh = jobRefresh
		if shown.HoldUps, err = s.holdUps(v, job.Request); err != nil {
			return nil, err
		}
	}
	result.data = shown
	return result, nil
}

func (s *Server) holdUps(v *visit, request hubapi.JobRequest) ([]siteHealth, error) {
	survey, err := s.survey(v.Context())
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(survey.byUrgency(survey.Names()), func(site siteHealth) bool {
		return site.State == hubapi.SiteOK || !request.Involves(survey.Network, site.Name)
	}), nil
}

func jobName(request hubapi.JobRequest) string {
	name := words(request.Kind)
	if request.From != "" {
		name += map[bool]string{true: " on ", false: " from "}[request.Kind == hubapi.Undo] + request.From
	}
	if request.DryRun {
		name += ": preview"
	}
	return name
}

// jobBadge does not call a job done if some of its copies failed.
func jobBadge(job hubapi.Job) badge {
	if job.State == hubapi.JobDone && job.Failed > 0 {
		return badge{warn, "Done, with failures"}
	}
	return badgeFor(job.State)
}

// carryOut starts the job that a dry run showed. An undo ends where the dry run's span ended.
func (s *Server) carryOut(v *visit) (reply, error) {
	trial, err := s.Engine.Job(v.Context(), v.value("id"))
	if err != nil {
		return nil, err
	}
	if !trial.Request.DryRun {
		return nil, protocol.Invalid("That job was not a preview.")
	}
	request := trial.Request
	request.DryRun = false
	job, err := s.Engine.StartJob(v.Context(), request)
	if err != nil {
		return nil, err
	}
	return redirect{to: link("job", "id", job.ID)}, nil
}
