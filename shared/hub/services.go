package hub

import (
	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/brake"
	"github.com/postferry/postferry/shared/internal/conflicts"
	"github.com/postferry/postferry/shared/internal/doubts"
	"github.com/postferry/postferry/shared/internal/engine"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/jobs"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/recovery"
	"github.com/postferry/postferry/shared/internal/reports"
)

// services gathers the methods of several services in one value. The APIs and the
// scheduler each see only the few that their own interface names.
type services struct {
	*network.Directory
	*activity.Log
	*health.Monitor
	*history.Archive
	*brake.Brake
	*conflicts.Store
	*doubts.Lister
	*jobs.Runner
	*reports.Reporter
	*recovery.Supervisor
}

func servicesOf(e *engine.Engine) services {
	return services{e.Sites, e.Activity, e.Health, e.History, e.Brake, e.Conflicts, e.Doubts, e.Jobs, e.Reports, e.Recovery}
}
