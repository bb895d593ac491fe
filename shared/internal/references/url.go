package references

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/internal/references/escape"
)

const (
	// maxPath bounds the part of a URL after the site's prefix.
	maxPath = 2048
	// maxNames bounds the readings of where a file's name ends.
	maxNames     = 4
	maxExtension = 10
)

// publicUpload matches the paths at which a site describes any file. Other folders
// may be private, so that a file there can exist and yet go undescribed.
var publicUpload = regexp.MustCompile(`^(\d{4}/\d{2}/)?[^/]*[^/.]$`)

// urls marks the site's own URLs in text that has no escaping left.
func (s *scanner) urls(text string) {
	for at := 0; s.err == nil; {
		next := strings.IndexByte(text[at:], '/')
		if next < 0 {
			return
		}
		at += next
		at = max(s.url(text, at), at+1)
	}
}

// url marks a URL whose first slash is at slash, and returns how far it surely reaches.
func (s *scanner) url(text string, slash int) int {
	if !strings.HasPrefix(text[slash:], "//") {
		for _, uploads := range s.site.uploads {
			if uploads.isRooted(text[slash:], s.site.home) && startsURL(text[:slash]) {
				return s.upload(text, slash, slash+len(uploads.path)+1, uploads)
			}
		}
		return 0
	}
	start := slash
	for _, scheme := range []string{"https:", "http:"} {
		if from := slash - len(scheme); from >= 0 && strings.EqualFold(text[from:slash], scheme) {
			start = from
		}
	}
	// After a slash it is part of another URL, such as an archive's.
	if strings.HasSuffix(text[:start], "/") || start == slash && !startsURL(text[:slash]) {
		return 0
	}
	for _, uploads := range s.site.uploads {
		if length := uploads.length(text[slash:]); length > 0 && strings.HasPrefix(text[slash+length:], "/") {
			return s.upload(text, start, slash+length+1, uploads)
		}
	}
	for _, home := range s.site.homes {
		if length := home.length(text[slash:]); length > 0 {
			return s.page(text, start, slash+length)
		}
	}
	return 0
}

// startsURL reports whether a URL with no scheme can begin after before.
func startsURL(before string) bool {
	last, _ := utf8.DecodeLastRuneInString(before)
	return before == "" || unicode.IsSpace(last) || strings.ContainsRune("\"'`(=,;|>[]{“‘", last)
}

// addURL marks one reading of a URL. The "?" or "&" after it goes with it,
// since the target's address may need the other.
func (s *scanner) addURL(text string, m mark) {
	m.op, m.guess, m.url = opURL, true, encodeInvalid(m.url)
	joiner := joiner(text[m.start:m.end])
	if rest, ok := strings.CutPrefix(text[m.end:], joiner); ok && rest != "" && (escape.IsAlphanumeric(rest[0]) || rest[0] == '_') {
		m.end, m.query = m.end+1, true
	}
	s.add(m)
}

// encodeInvalid makes an address fit for JSON.
func encodeInvalid(address string) string {
	if utf8.ValidString(address) {
		return address
	}
	var out []byte
	for _, b := range []byte(address) {
		if b < utf8.RuneSelf {
			out = append(out, b)
		} else {
			out = fmt.Appendf(out, "%%%02X", b)
		}
	}
	return string(out)
}

// runEnd returns the end of the URL text that starts at at, less any trailing punctuation.
func runEnd(text string, at int, extra string) int {
	end := at
	for end < len(text) && end-at <= maxPath {
		r, width := utf8.DecodeRuneInString(text[end:])
		if r < utf8.RuneSelf && !escape.IsAlphanumeric(text[end]) && !strings.ContainsRune("-._~%/+@:=", r) && !strings.ContainsRune(extra, r) ||
			r >= utf8.RuneSelf && (unicode.IsSpace(r) || unicode.IsPunct(r)) {
			break
		}
		if isEncodedDelimiter(text[end:], urlEnds) || strings.HasPrefix(text[end:], "http://") || strings.HasPrefix(text[end:], "https://") {
			break
		}
		end += width
	}
	return at + len(strings.TrimRight(text[at:end], ".:"+extra))
}

// page marks the readings of a URL under the home address, whose own path starts at at.
func (s *scanner) page(text string, start, at int) int {
	end := runEnd(text, at, "")
	path := text[at:end]
	if path != "" && path[0] != '/' || len(path) > maxPath {
		return end
	}
	if queryEnd := s.parameterLink(text, start, at, end); queryEnd > 0 {
		return queryEnd
	}
	home := s.site.home.canonical
	if path == "" || path == "/" || path == "/index.php" {
		if strings.HasPrefix(text[end:], "?") {
			s.plainLink(text, start, end+1)
		}
		return end
	}
	s.addURL(text, mark{start: start, end: end, url: home + path})
	// Some scripts put no space between a URL and the next word.
	word := strings.LastIndexByte(path, '/') + 1
	if word > 1 && word < len(path) && path[word] >= utf8.RuneSelf {
		s.addURL(text, mark{start: start, end: at + word, url: home + path[:word]})
	}
	return end
}

// plainLink marks a link that names its item in the query, which starts at at.
func (s *scanner) plainLink(text string, start, at int) {
	query := text[at:runEnd(text, at, "&")]
	if query == "" || len(query) > maxPath {
		return
	}
	parameters := strings.Split(query, "&")
	mark := func(first, count int, keep []string) {
		s.addURL(text, mark{
			start: start,
			end:   at + len(strings.Join(parameters[:first+count], "&")),
			url:   s.site.home.canonical + "/?" + strings.Join(parameters[first:first+count], "&"),
			keep:  encodeInvalid(strings.Join(keep, "&")),
		})
	}
	for i, parameter := range parameters {
		switch name, _, _ := strings.Cut(parameter, "="); {
		case name != "p" && name != "page_id" && name != "attachment_id" && name != "cat":
			continue
		case i > 0 && strings.HasPrefix(parameters[i-1], "post_type="):
			mark(i-1, 2, parameters[:i-1])
		default:
			mark(i, 1, parameters[:i])
		}
		return
	}
	mark(0, 1, nil)
	if len(parameters) > 1 && (strings.HasPrefix(query, "taxonomy=") || strings.HasPrefix(query, "post_type=")) {
		mark(0, 2, nil)
	}
}

// upload marks the readings of a URL under the uploads, whose own path starts at
// at. A name can hold spaces and punctuation, so the source decides between them.
func (s *scanner) upload(text string, start, at int, uploads prefix) int {
	ends := nameEnds(text, at)
	sure := runEnd(text, at, "")
	if len(ends) > 0 {
		alone := start == 0 && (ends[0] == len(text) || text[ends[0]] == '?' || text[ends[0]] == '#')
		if alone || !strings.ContainsAny(text[at:ends[0]], " '") {
			sure = ends[0]
		}
	}
	if sure-at > maxPath {
		return sure
	}
	slices.Reverse(ends)
	if sure > at && !slices.Contains(ends, sure) {
		ends = append(ends, sure)
	}
	for _, end := range ends {
		path := text[at:end]
		m := mark{start: start, end: end, url: uploads.canonical + "/" + path}
		switch decoded := decodePath(path); {
		case end != sure || strings.HasSuffix(path, "/"):
		case utf8.ValidString(decoded) && publicUpload.MatchString(decoded):
			m.upload = decoded
		default:
			m.uncopied = true
		}
		s.addURL(text, m)
	}
	return sure
}

// nameEnds returns the places after at where an extension ends, up to where no name could go on.
func nameEnds(text string, at int) []int {
	var ends, beforeEscapes []int
	for i := at; i < min(len(text), at+maxPath) && len(ends) < maxNames; i++ {
		b := text[i]
		if b < ' ' || strings.IndexByte(`"<>?#\`, b) >= 0 || isEncodedDelimiter(text[i:], urlEnds) {
			break
		}
		// A slash after these begins the next URL, and one after a space is in no folder that WordPress makes.
		if b == '/' && strings.IndexByte(" ,;:=|('/[]{`", text[i-1]) >= 0 {
			break
		}
		if b != '.' {
			continue
		}
		end := i + 1
		for end < len(text) && end-i <= maxExtension && escape.IsAlphanumeric(text[end]) {
			end++
		}
		switch {
		case end == i+1:
		case !continuesName(text[end:]) || isEncodedDelimiter(text[end:], urlEnds):
			ends = append(ends, end)
		case beforeEscapes == nil && isEncodedDelimiter(text[end:], " '),|]}"):
			beforeEscapes = []int{end}
		}
	}
	// "%20" and its kin are part of the name in "v1.2%20final.pdf", but not in "p.jpg%20300w".
	if ends == nil {
		return beforeEscapes
	}
	return ends
}

// urlEnds are in no URL that WordPress makes, even encoded. They show that the text around the URL is encoded.
const urlEnds = `"<>\`

// isEncodedDelimiter reports whether text starts with one of the delimiters, percent-encoded once or twice.
func isEncodedDelimiter(text, delimiters string) bool {
	b, ok := escape.PercentByte(text)
	if ok && b == '%' {
		b, ok = escape.PercentByte("%" + text[len("%25"):min(len(text), len("%2522"))])
	}
	return ok && strings.IndexByte(delimiters, b) >= 0
}

func continuesName(rest string) bool {
	if rest != "" && strings.IndexByte(".-_%/@", rest[0]) >= 0 {
		rest = rest[1:]
	}
	return rest != "" && escape.IsAlphanumeric(rest[0])
}
