// Package keyname reads what the name of a key says about the number under it.
package keyname

import (
	"slices"
	"strings"
)

// Kind is the sort of item that a noun names.
type Kind uint8

// The kinds.
const (
	Unknown Kind = iota
	// Media is an attachment.
	Media
	// Content is a post that is no attachment.
	Content
	// AnyPost is either, as a video or a slide can be.
	AnyPost
	Term
	User
)

// Name is a key, taken apart.
type Name struct {
	// Words are in lower case, without a final "id" or "ids".
	Words []string
	// SaysID is set if the key ends in "id" or "ids".
	SaysID bool
	// Kind is that of the last word.
	Kind   Kind
	Plural bool
	// IsVariant is set if the key went on with a word such as "mobile" or "in", which Words leaves out.
	IsVariant bool
}

// Parse takes apart a key such as "bgImgID", "venue_id" or "data-form-id".
func Parse(key string) Name {
	n := Name{Words: Words(key)}
	for len(n.Words) > 1 && variants[n.Last()] {
		n.Words, n.IsVariant = n.Words[:len(n.Words)-1], true
	}
	if len(n.Words) == 2 && n.Words[0] == "id" && nouns[n.Words[1]] != Unknown {
		slices.Reverse(n.Words)
	}
	if last := n.Last(); last == "id" || last == "ids" {
		n.Words, n.SaysID, n.Plural = n.Words[:len(n.Words)-1], true, last == "ids"
	} else if noun, isID := strings.CutSuffix(strings.TrimSuffix(last, "s"), "id"); isID && nouns[noun] != Unknown {
		// Shortcodes have their attributes in lower case, as in "formid".
		n.Words[len(n.Words)-1], n.SaysID, n.Plural = noun, true, strings.HasSuffix(last, "s")
	}
	last := n.Last()
	n.Kind = nouns[singular(last)]
	n.Plural = n.Plural || n.Kind != Unknown && last != singular(last)
	return n
}

// Words cuts a name at every byte that is no letter, and where a capital starts a word.
func Words(name string) []string {
	var words []string
	for at := 0; at < len(name) && len(words) < maxWords; {
		start := at
		for at < len(name) && isUpper(name[at]) {
			at++
		}
		// In "IDList" the last capital starts the next word, but "IDs" is one.
		if at-start > 1 && at < len(name) && isLower(name[at]) && name[start:at+1] != "IDs" {
			at--
		} else {
			for at < len(name) && isLower(name[at]) {
				at++
			}
		}
		if at == start {
			at++
			continue
		}
		words = append(words, strings.ToLower(name[start:at]))
	}
	return words
}

const maxWords = 16

func isUpper(b byte) bool { return 'A' <= b && b <= 'Z' }

func isLower(b byte) bool { return 'a' <= b && b <= 'z' }

func singular(word string) string {
	if stem, ok := strings.CutSuffix(word, "ies"); ok && word != "series" {
		return stem + "y"
	}
	if nouns[word] != Unknown {
		return word
	}
	return strings.TrimSuffix(word, "s")
}

// Last returns the last word before any "id", or "".
func (n Name) Last() string {
	if len(n.Words) == 0 {
		return ""
	}
	return n.Words[len(n.Words)-1]
}

// IsBare reports whether the key is "id" or "ids" and no more, as HTML's "data-id" is too.
func (n Name) IsBare() bool {
	return n.SaysID && (len(n.Words) == 0 || len(n.Words) == 1 && n.Words[0] == "data")
}

// IsQuantity reports whether the key names a measure, a count or a switch, as "posts_per_page" and "showImage" do.
func (n Name) IsQuantity() bool {
	return !n.SaysID && slices.ContainsFunc(n.Words, func(word string) bool { return quantities[singular(word)] || quantities[word] })
}

// IsForeign reports whether the key names something that is no item of WordPress, as "tabId" and "rows" do.
func (n Name) IsForeign() bool { return n.IsPart() || foreign[singular(n.Last())] || foreign[n.Last()] }

// IsPart reports whether the key names a part of a layout, which some plugins do keep as a post.
func (n Name) IsPart() bool { return parts[singular(n.Last())] }

// IsCollection reports whether the key names several items, so that its value may be a list.
func (n Name) IsCollection() bool { return n.Plural || n.IsVariant || collections[n.Last()] }

// IsLabel reports whether the key's value is the name of something.
func (n Name) IsLabel() bool { return !n.SaysID && labels[n.Last()] }

// IsAddress reports whether the key's value is a URL.
func (n Name) IsAddress() bool { return !n.SaysID && (n.Last() == "url" || n.Last() == "src") }

// Stem joins the words but for a final one that only says which side of a thing the key holds.
// So "heroId", "hero_url" and "hero-title" have one stem.
func (n Name) Stem() string {
	if n.IsLabel() || n.IsAddress() {
		return strings.Join(n.Words[:len(n.Words)-1], " ")
	}
	return strings.Join(n.Words, " ")
}

// Mentions reports whether the key's last word is among those of another name, such as a post type.
func (n Name) Mentions(name string) bool {
	last := singular(n.Last())
	return last != "" && slices.ContainsFunc(Words(name), func(word string) bool { return singular(word) == last })
}
