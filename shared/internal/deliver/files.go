package deliver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/postferry/postferry/shared/internal/media"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

func (w *write) files() []protocol.FileInfo {
	if len(w.Fields[protocol.FieldFile]) == 0 {
		return nil
	}
	return media.FilesIn(w.task.member.View[protocol.FieldFile].Value.Text())
}

// writeWithFiles sends files before the writes that need them. Other writes go ahead meanwhile.
func (d *delivery) writeWithFiles(ctx context.Context, writes []*write) error {
	var withFiles, without []*write
	for _, w := range writes {
		if len(w.files()) > 0 {
			withFiles = append(withFiles, w)
		} else {
			without = append(without, w)
		}
	}
	if len(withFiles) == 0 {
		return d.write(ctx, without)
	}
	upload := func() (err error) {
		withFiles, err = d.sendFiles(ctx, withFiles)
		return err
	}
	steps := []func() error{upload, func() error { return d.write(ctx, without) }}
	if err := parallel.Each(steps, d.Parallel, func(_ int, step func() error) error { return step() }); err != nil {
		return err
	}
	return d.write(ctx, withFiles)
}

// sendFiles stores the files of writes on the site. It returns the writes that can go ahead.
func (d *delivery) sendFiles(ctx context.Context, writes []*write) ([]*write, error) {
	err := d.storeFiles(ctx, writes)
	if errors.Is(err, store.ErrNotFound) {
		err = nil
		for _, w := range writes {
			if err = d.storeAfresh(ctx, w); err != nil {
				break
			}
		}
	}
	return slices.DeleteFunc(writes, func(w *write) bool { return w.task.ended() }), err
}

func (d *delivery) storeFiles(ctx context.Context, writes []*write) error {
	var files []protocol.FileInfo
	for _, w := range writes {
		files = append(files, w.files()...)
	}
	if len(files) == 0 {
		return nil
	}
	refused, err := d.site.StoreFiles(ctx, files, media.Opener(d.Blobs))
	for _, w := range writes {
		if files := w.files(); len(files) > 0 {
			if problem, is := refused[files[0].SHA256]; is {
				w.task.fail(&problem)
			}
		}
	}
	return err
}

// storeAfresh handles a file that the blob store no longer has, by fetching it from a site that holds it.
func (d *delivery) storeAfresh(ctx context.Context, w *write) error {
	err := d.storeFiles(ctx, []*write{w})
	if !errors.Is(err, store.ErrNotFound) {
		return err
	}
	t := w.task
	source := t.member.View[protocol.FieldFile].Site
	problem := &protocol.Error{
		Code: "file_unavailable", Lasting: true, Remedy: "Upload it again there.",
		Message: fmt.Sprintf("The file %q cannot be read on %s.", wording.Excerpt(string(w.files()[0].Name)), source),
	}
	others := slices.DeleteFunc(t.head.Sites(), func(site string) bool { return site == source })
	for _, holder := range append([]string{source}, others...) {
		complete, err := d.refetch(ctx, holder, w)
		if failure, fromSite := errors.AsType[*protocol.Error](err); fromSite {
			problem = &protocol.Error{Code: failure.Code, Message: "Waiting for a file from " + holder + ": " + failure.Message, Remedy: failure.Remedy}
		} else if err != nil {
			return err
		} else if complete {
			return d.storeFiles(ctx, []*write{w})
		}
	}
	t.failBlameless(problem)
	return nil
}

func (d *delivery) refetch(ctx context.Context, holder string, w *write) (complete bool, err error) {
	if _, known := d.net.Sites[holder]; !known || holder == d.name {
		return false, nil
	}
	id, err := d.Ledger.LocalID(ctx, w.task.head, holder)
	if err != nil || id == 0 {
		return false, err
	}
	site, err := d.Sites.Client(ctx, d.net, holder)
	if err != nil {
		return false, err
	}
	unavailable, err := media.Cache(ctx, d.Blobs, site, media.Sources(protocol.Local{Kind: protocol.KindOf(w.Type), ID: id}, w.files()))
	return len(unavailable) == 0, err
}
