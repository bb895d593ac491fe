package deliver

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// originals says where a post lives: on its home, and on the site that passes it on.
// The addresses are the hub's own, so a site can claim only the copies that were made from it.
func (d *delivery) originals(t *task) []protocol.Original {
	if protocol.KindOf(t.member.Type()) != protocol.Post {
		return nil
	}
	var originals []protocol.Original
	for _, name := range slices.Compact([]string{t.head.Home, t.member.Via}) {
		member := t.head.Members[name]
		if site, known := d.net.Sites[name]; known && name != d.name && member != nil && member.ID != 0 {
			originals = append(originals, protocol.Original{Name: name, Site: site.URL, ID: member.ID, URL: member.URL, CopyOf: member.CopyOf})
		}
	}
	return originals
}

// askAboutOriginals lets the site say that a new post must stay out, before its terms and pictures are sent.
func (d *delivery) askAboutOriginals(t *task, request *protocol.ResolveRequest) {
	if t.copy.ID != 0 || t.member.Type() == protocol.AttachmentType {
		return
	}
	if originals := d.originals(t); len(originals) > 0 {
		if request.Originals == nil {
			request.Originals = map[string][]protocol.Original{}
		}
		request.Originals[t.gid] = originals
	}
}
