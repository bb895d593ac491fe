package merge

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Three fields decide whether visitors see a post. Whoever hides a copy wins over whoever does not: a
// one-way source does not undo what the target's editors hid, and a kept edit does not undo a retraction.

var hiddenStatuses = []string{"draft", "pending", "private"}

// exposes reports whether an edit is the value of its field that shows a post to visitors.
func exposes(field string, edit *Edit) bool {
	switch field {
	case protocol.FieldLife:
		return edit.Value.Text() == protocol.Live
	case protocol.FieldStatus:
		return isPublic(edit.Value.Text())
	case protocol.FieldPassword:
		return edit.Value.Text() == ""
	}
	return false
}

// hides reports whether an edit takes a post out of public view.
func hides(field string, edit *Edit) bool {
	switch field {
	case protocol.FieldLife, protocol.FieldPassword:
		return !exposes(field, edit)
	case protocol.FieldStatus:
		return slices.Contains(hiddenStatuses, edit.Value.Text())
	}
	return false
}

// outdoes reports whether a copy with the local value could be more public than one with the source's.
func outdoes(field string, local, source *Edit) bool {
	switch field {
	case protocol.FieldLife:
		return !exposes(field, source) && (exposes(field, local) || source.Value.Text() == protocol.Deleted)
	case protocol.FieldStatus:
		return source.Value.Text() != "publish" && !hides(field, local)
	case protocol.FieldPassword:
		return exposes(field, local) && !exposes(field, source)
	}
	return false
}

// YieldsToHiding reports whether a field is written only when its value is new.
// Writing it again with every change would bring back a copy that its editors have hidden.
// A schedule is always written, since it also ends an early publishing.
func (s Slot) YieldsToHiding(field string) bool {
	return s.Imposed && exposes(field, s.Edit) && s.Value.Text() != "future"
}

// wouldUnhide reports whether an offered value shows a copy that its view hides, or shows it earlier.
func (v View) wouldUnhide(field string, edit *Edit) bool {
	status := v.Text(protocol.FieldStatus)
	switch field {
	case protocol.FieldDate:
		return status == "future"
	case protocol.FieldStatus:
		return exposes(field, edit) && status != "publish"
	}
	return exposes(field, edit)
}
