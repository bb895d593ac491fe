package references

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// onTarget writes references as a target's own IDs and URLs.
type onTarget struct {
	reply *protocol.ResolveReply
}

func (t onTarget) holding(ref *Ref) protocol.Holding {
	if holding := t.reply.Items[ref.GID]; !holding.Gone {
		return holding
	}
	return protocol.Holding{}
}

func (t onTarget) id(ref *Ref) int64 {
	if ref.User != nil {
		return t.reply.Users[ref.UserKey()].ID
	}
	return t.holding(ref).ID
}

func (t onTarget) has(ref *Ref) bool {
	return t.id(ref) > 0
}

func (t onTarget) address(ref *Ref) string {
	if ref.Upload != "" {
		return t.reply.Uploads[ref.Upload]
	}
	urls := t.holding(ref).URLs
	switch {
	case urls[ref.Variant] != "":
		return urls[ref.Variant]
	case ref.Variant == protocol.VariantPage:
		return urls[protocol.VariantQuery]
	case ref.Variant == protocol.VariantQuery:
		return urls[protocol.VariantPage]
	}
	return urls[""]
}

func (t onTarget) write(n *node, ref *Ref) string {
	if n.Op == opID {
		return n.number(strconv.FormatInt(t.id(ref), 10))
	}
	raw := n.raw(ref)
	written := n.In.Decode(raw)
	address := t.address(ref)
	rooted := strings.HasPrefix(written, "/") && !strings.HasPrefix(written, "//")
	onlyQuery := strings.HasPrefix(written, "?")
	if n.Home {
		// The item's plain address is the home address, a slash and a query.
		address, _, _ = strings.Cut(t.holding(ref).URLs[protocol.VariantQuery], "/?")
	}
	switch {
	case address == "" && (rooted || onlyQuery):
		// On the target, the bare path could name something unrelated.
		address = ref.URL
	case address == "", comparableAddress(address) == comparableAddress(ref.URL):
		return raw
	case onlyQuery && strings.Contains(address, "?"):
		address = address[strings.IndexByte(address, '?'):]
	case rooted && t.servesFromHome(ref, address):
		_, address = splitHost(address)
	case strings.HasPrefix(written, "//"):
		address = withoutScheme(address)
	}
	address = respell(address, written)
	if n.Keep != "" {
		address += joiner(address) + n.Keep
	}
	if n.Query {
		address += joiner(address)
	}
	return n.In.EncodeLike(raw, address)
}

// servesFromHome reports whether an address is, as far as is known, on the host of the target's pages.
func (t onTarget) servesFromHome(ref *Ref, address string) bool {
	host, _ := splitHost(address)
	for _, variant := range []string{protocol.VariantQuery, protocol.VariantPage} {
		if page := t.holding(ref).URLs[variant]; page != "" {
			home, _ := splitHost(page)
			return strings.EqualFold(host, home)
		}
	}
	return true
}

func joiner(address string) string {
	if strings.Contains(address, "?") {
		return "&"
	}
	return "?"
}

func withoutScheme(address string) string {
	if at := strings.Index(address, "://"); at >= 0 {
		return address[at+1:]
	}
	return address
}

// splitHost cuts an address into "//host" and the rest.
func splitHost(address string) (host, rest string) {
	address = withoutScheme(address)
	if !strings.HasPrefix(address, "//") {
		return "", address
	}
	if at := strings.IndexAny(address[2:], "/?"); at >= 0 {
		return address[:at+2], address[at+2:]
	}
	return address, ""
}

func comparableAddress(address string) string {
	return strings.TrimSuffix(decodePath(withoutScheme(address)), "/")
}

// decodePath undoes percent-encoding, in which "+" stands for itself.
func decodePath(path string) string {
	return escape.Percent.Decode(strings.ReplaceAll(path, "+", "%2B"))
}

// Characters that can end a URL in HTML, CSS, a srcset or a shortcode, and others that have two spellings.
const (
	delimiters  = " \"'<>\\()[]{}|`"
	twoSpelling = delimiters + ",@!$*;"
)

// respell percent-encodes the characters of an address that the model has
// encoded, and leaves plain those that it has plain.
func respell(address, model string) string {
	// All bytes outside ASCII share one spelling.
	class := func(b byte) byte { return min(b, utf8.RuneSelf) }
	var formats [utf8.RuneSelf + 1]string
	for model != "" {
		b, width := pathByte(model)
		switch {
		case width == 1:
			formats[class(b)] = "plain"
		case model[:width] != strings.ToUpper(model[:width]):
			formats[class(b)] = "%%%02x"
		case formats[class(b)] == "":
			formats[class(b)] = "%%%02X"
		}
		model = model[width:]
	}
	host, rest := splitHost(address)
	if host != "" {
		host = address[:len(address)-len(rest)]
	}
	out := []byte(host)
	decodable := utf8.ValidString(decodePath(rest))
	for rest != "" {
		b, width := pathByte(rest)
		format := formats[class(b)]
		switch free := b >= utf8.RuneSelf && decodable || strings.IndexByte(twoSpelling, b) >= 0; {
		case free && format == "plain":
			out = append(out, b)
		case free && format != "":
			out = fmt.Appendf(out, format, b)
		case b < ' ' || strings.IndexByte(delimiters, b) >= 0:
			out = fmt.Appendf(out, "%%%02X", b)
		default:
			out = append(out, rest[:width]...)
		}
		rest = rest[width:]
	}
	return string(out)
}

func pathByte(path string) (b byte, width int) {
	if b, ok := escape.PercentByte(path); ok {
		return b, 3
	}
	return path[0], 1
}
