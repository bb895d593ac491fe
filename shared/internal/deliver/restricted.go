package deliver

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// unpublishedMemo marks a copy that is a draft by the hub's doing, and not by its editors'.
const unpublishedMemo = " unpublished:"

// unpublishUnhidden turns writes into drafts where the original is hidden by a plugin that the site does not run.
// The site is asked only when such a post is among them.
func (d *delivery) unpublishUnhidden(ctx context.Context, writes ...*write) error {
	for _, w := range writes {
		for _, access := range w.task.head.NeededToHide(w.task.route) {
			if d.info == nil {
				var err error
				if d.info, err = d.site.Info(ctx); err != nil {
					return err
				}
			}
			if !slices.Contains(d.info.Enforces, access.Plugin) {
				w.Fields[protocol.FieldStatus] = []protocol.Text{"draft"}
				delete(w.Once, protocol.FieldStatus)
				w.Memo += unpublishedMemo
				w.task.warn(fmt.Sprintf(`%s hides the post, or a part of it, from visitors, and is not at work on %s. So the copy is a draft. To publish it all the same, add "restricted" to the route's include.`, access.By, d.name))
			}
		}
	}
	return nil
}

// whyRefused explains a companion's failure. Only its source knows why it came without a file, which may be a guarded one.
func (t *task) whyRefused() string {
	if t.problem.Code == "file_missing" && t.head != nil {
		if source := t.head.Members[t.source]; source != nil && len(source.Warnings) > 0 {
			return strings.Join(source.Warnings, " ")
		}
	}
	return t.problem.Error()
}
