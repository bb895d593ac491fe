package merge

import (
	"reflect"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// NoteOrigin keeps a copy from passing for the original when it is the first to be read, as after
// the hub's data was lost. recorded is where the site says that its item came from.
// Call it after the reading has been spread.
func (r *Revision) NoteOrigin(site string, recorded protocol.Origin) {
	h := r.Head
	if r.FirstRead && site == h.Home && h.Recorded.Site == "" && r.feeds(recorded.Site, site) {
		h.Recorded = protocol.Origin{Site: recorded.Site, URL: recorded.URL}
		r.touch()
	}
	if original := h.Recorded.Site; h.Members[original] != nil {
		if h.Home != original {
			h.Home = original
			r.touch()
		}
		if site == original {
			h.Recorded = protocol.Origin{}
			r.touch()
		}
	}
}

// NoteCopyOf keeps what another plugin made a site's post from, which may be nil. Call it after Absorb.
func (r *Revision) NoteCopyOf(site string, original *protocol.Original) {
	if member := r.Head.Members[site]; !reflect.DeepEqual(member.CopyOf, original) {
		member.CopyOf = original
		r.touch()
	}
}

// feeds reports whether routes lead from one site to another. Every route takes attachments.
func (r *Revision) feeds(from, to string) bool {
	return r.graph.Downstream(from, protocol.AttachmentType)[to]
}

// Original says where the item was first made. Its URL is empty while that is not known.
func (h *Head) Original() protocol.Origin {
	if h.Recorded.Site != "" {
		return h.Recorded
	}
	if home := h.Members[h.Home]; home != nil {
		return protocol.Origin{Site: h.Home, URL: home.URL}
	}
	return protocol.Origin{}
}
