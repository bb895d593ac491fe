package references

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/rulefile"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// ScanWithout is Scan as it would be if one bundled rule, unless nil, were missing.
func ScanWithout(item *protocol.Item, site protocol.Addresses, missing *protocol.Rule) *Draft {
	files := slices.Clone(rulefile.Bundled())
	for i := range files {
		files[i].References = slices.DeleteFunc(slices.Clone(files[i].References), func(r protocol.Rule) bool { return missing != nil && r == *missing })
	}
	s := newScanner(item, site, true)
	s.rules[1] = compile(files)
	return s.scan(item, nil)
}
