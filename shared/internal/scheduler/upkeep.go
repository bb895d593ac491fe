package scheduler

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// CheckSchedules lists what is wrong with the configuration file's schedules.
func (s *Scheduler) CheckSchedules(value json.RawMessage, network route.Network) []route.Mistake {
	var schedules []hubapi.Schedule
	if err := json.Unmarshal(value, &schedules); err != nil {
		return []route.Mistake{{Path: hubapi.SchedulesSection, Message: "schedules must be a list of entries with run, and every or cron."}}
	}
	var mistakes []route.Mistake
	for i, schedule := range schedules {
		add := func(key, message, remedy string) {
			mistakes = append(mistakes, route.Mistake{Path: fmt.Sprintf("%s/%d/%s", hubapi.SchedulesSection, i, key), Message: message, Remedy: remedy})
		}
		isSource := slices.ContainsFunc(network.Routes, func(r route.Route) bool { return r.From == schedule.From })
		switch {
		case schedule.Run != hubapi.Resync && schedule.Run != hubapi.Verify:
			add("run", fmt.Sprintf("A schedule runs resync or verify, not %.40q.", schedule.Run), "")
		case schedule.Run == hubapi.Resync && !isSource:
			add("from", "A resync needs from: a site that some route starts at.", suggest.Among(schedule.From, network.Names()))
		case schedule.Run == hubapi.Resync && schedule.Repair:
			add("repair", "repair goes only with verify.", "")
		case schedule.Run == hubapi.Verify && schedule.From != "":
			add("run", "from goes only with resync.", "Name the sites to verify under to.")
		}
		for _, site := range network.Members(schedule.To, schedule.From) {
			if _, known := network.Sites[site]; !known {
				add("to", fmt.Sprintf("There is no site named %.70q.", site), suggest.Among(site, network.Names()))
			}
		}
		if _, problem := timingOf(schedule, s.Now()); problem != nil && schedule.Cron != "" {
			add("cron", problem.Message, "")
		} else if problem != nil {
			add("every", problem.Message, "")
		}
	}
	return mistakes
}

// timingOf returns a schedule's timing, with its first run.
func timingOf(schedule hubapi.Schedule, now time.Time) (timing hubapi.Timing, problem *protocol.Error) {
	timing = hubapi.Timing{Cron: schedule.Cron, Zone: schedule.Zone}
	if schedule.Every != "" || schedule.Cron == "" {
		every, err := time.ParseDuration(schedule.Every)
		if days, atoiErr := strconv.ParseUint(strings.TrimSuffix(schedule.Every, "d"), 10, 12); atoiErr == nil && strings.HasSuffix(schedule.Every, "d") {
			every, err = time.Duration(days)*24*time.Hour, nil
		}
		if err != nil || every < time.Second {
			return timing, protocol.Invalid("A schedule needs cron, or every with a length of time such as 30m, 6h or 7d.")
		}
		timing.At, timing.Every = now.Add(every), int64(every/time.Second)
	}
	timing.At, problem = firstRun(timing, now)
	return timing, problem
}

// ApplySchedules makes the hub's own actions those of the file. An entry that has not changed keeps its time and log.
func (s *Scheduler) ApplySchedules(ctx context.Context, value json.RawMessage) error {
	var schedules []hubapi.Schedule
	if value != nil {
		if err := json.Unmarshal(value, &schedules); err != nil {
			return fmt.Errorf("decode schedules: %w", err)
		}
	}
	now := s.Now()
	wanted := map[string]*hubapi.Action{}
	for _, schedule := range schedules {
		timing, problem := timingOf(schedule, now)
		if problem != nil {
			return problem
		}
		args, err := json.Marshal(hubapi.JobRequest{Kind: schedule.Run, From: schedule.From, To: schedule.To, Types: schedule.Types, Repair: schedule.Repair})
		if err != nil {
			return fmt.Errorf("encode schedule: %w", err)
		}
		sum := sha256.Sum256(fmt.Appendf(args, " %d %s %s", timing.Every, timing.Cron, timing.Zone))
		id := fmt.Sprintf("%s-%x", schedule.Run, sum[:4])
		wanted[id] = &hubapi.Action{ID: id, Call: hubapi.Call{Hook: schedule.Run, Args: args, Group: hubapi.SchedulesSection}, Timing: timing, Priority: defaultPriority}
	}
	err := actionsOf(hubItself).Each(ctx, s.Ledger, "", func(rows []ledger.Row[record]) error {
		for _, row := range rows {
			if _, listed := wanted[row.Value.ID]; !listed {
				wanted[row.Value.ID] = nil
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	_, err = s.change(ctx, hubItself, slices.Sorted(maps.Keys(wanted)), func(id string, r *record) *record {
		switch open := r != nil && isOpen(r.Status); {
		case open == (wanted[id] != nil):
			return nil
		case open:
			r.Status = hubapi.ActionCancelled
			r.note(now, "Removed from the configuration file.")
		default:
			r = &record{Action: *wanted[id]}
			r.plan(r.At)
			r.note(now, "Scheduled by the configuration file for %s.", stamp(r.At))
		}
		return r
	})
	return errors.Join(err, s.wake(ctx, hubItself))
}

// startUpkeep starts a resync or verify, unless the last is still running.
func (s *Scheduler) startUpkeep(ctx context.Context, r *record) (result, error) {
	if last, err := s.Engine.Job(ctx, r.Job); err == nil && last.State == hubapi.JobRunning {
		return result{Outcome: done, Message: "Job " + last.ID + " is still running, so none was started."}, nil
	}
	var request hubapi.JobRequest
	if err := json.Unmarshal(r.Args, &request); err != nil {
		return result{}, fmt.Errorf("decode schedule: %w", err)
	}
	request.Scheduled = true
	job, err := s.Engine.StartJob(ctx, request)
	if problem, ok := errors.AsType[*protocol.Error](err); ok {
		return result{Outcome: failed, Message: problem.Error()}, nil
	} else if err != nil {
		return result{}, err
	}
	return result{Outcome: done, Message: "Started job " + job.ID + ".", job: job.ID}, nil
}
