package protocol

import (
	"context"
	"errors"

	"github.com/google/uuid"
)

// SampleContent is an ordinary post, with the markup that firewalls object to.
const SampleContent = `<!-- wp:paragraph -->
<p>Postferry's test: select a <a href="https://example.org/tides/?from=news&amp;day=1">time from the table</a>.</p>
<!-- /wp:paragraph -->

<!-- wp:image {"sizeSlug":"large"} -->
<figure class="wp-block-image size-large"><img src="https://example.org/harbour.jpg" alt="" style="width:640px"/></figure>
<!-- /wp:image -->`

// Rehearser is a site that has its own way to try a write.
type Rehearser interface {
	// Rehearse returns the failure that a write of SampleContent meets. It stores nothing.
	Rehearse(ctx context.Context) error
}

// Rehearse sends a site an ordinary post by the way that real ones take, and stores nothing.
func Rehearse(ctx context.Context, site Site) error {
	if own, has := site.(Rehearser); has {
		return own.Rehearse(ctx)
	}
	// A partial write to an identity that the site does not know passes every check, and then stops.
	write := Write{GID: uuid.NewString(), Type: "post", Rev: 1, Partial: true, Fields: Fields{FieldContent: {SampleContent}}}
	results, err := site.Write(ctx, []Write{write})
	if IsBlocked(err) {
		// The connection may have learned another way from that.
		results, err = site.Write(ctx, []Write{write})
	}
	failure, _ := errors.AsType[*Error](err)
	switch {
	case failure != nil && (failure.Code == CodeNotPaired || failure.Code == CodeWrongSite):
		// A site that is yet to be added: the request has reached the plugin.
		return nil
	case err != nil:
		return err
	case results[0].Error != nil:
		return results[0].Error
	}
	return nil
}
