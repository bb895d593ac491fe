package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/postferry/postferry/shared/internal/media"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

func (w *write) files() []protocol.FileInfo {
	if len(w.Fields[protocol.FieldFile]) == 0 {
		return nil
	}
	return filesIn(w.task.member.View[protocol.FieldFile].Value)
}

// writeWithFiles sends files before the writes that need them. Other writes go ahead meanwhile.
func (d *delivery) writeWithFiles(ctx context.Context, writes []*write) error {
	var heavy, light []*write
	for _, w := range writes {
		if len(w.files()) > 0 {
			heavy = append(heavy, w)
		} else {
			light = append(light, w)
		}
	}
	if len(heavy) == 0 {
		return d.write(ctx, light)
	}
	upload := func() (err error) {
		heavy, err = d.sendFiles(ctx, heavy)
		return err
	}
	if err := d.together(upload, func() error { return d.write(ctx, light) }); err != nil {
		return err
	}
	return d.write(ctx, heavy)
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
	return slices.DeleteFunc(writes, func(w *write) bool { return w.task.done }), err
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
		Message: fmt.Sprintf("The file %q cannot be read on %s.", excerpt(string(w.files()[0].Name)), source),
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
	t.fail(problem)
	t.patient = true
	return nil
}

func (d *delivery) refetch(ctx context.Context, holder string, w *write) (complete bool, err error) {
	if _, known := d.net.Sites[holder]; !known || holder == d.name {
		return false, nil
	}
	id, err := d.localID(ctx, w.task.head, holder)
	if err != nil || id == 0 {
		return false, err
	}
	site, err := d.connect(ctx, d.net, holder)
	if err != nil {
		return false, err
	}
	unavailable, err := media.Cache(ctx, d.Blobs, site, fileSources(protocol.Local{Kind: protocol.KindOf(w.Type), ID: id}, w.files()))
	return len(unavailable) == 0, err
}
