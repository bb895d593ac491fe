// Package reasons gives the hub's sentences codes, by which the plugin translates them.
//
// The hub stores and logs reasons as English text, some of it written by earlier releases.
// So a code is found when a site asks, by matching the text against the catalogue.
package reasons

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Phrase is a part of a text: a sentence of the catalogue with the values in it, or else text that has no code.
type Phrase struct {
	Code   string   `json:"code,omitempty"`
	Values []string `json:"values,omitempty"`
	Text   string   `json:"text,omitempty"`
}

// Reason is a sentence of the catalogue. Its text has %1$s for the first value, as gettext's catalogues do.
type Reason struct {
	Code, Text string

	// start is the text before the first value, which spares most patterns a run.
	start   string
	pattern *regexp.Regexp
	// length counts the characters that are not values.
	length int
}

var (
	verb = regexp.MustCompile(`%[sqd]`)
	// phraseEnd is where a known sentence may follow: after another, or after a site's name.
	phraseEnd = regexp.MustCompile(`(\.\)?|:) `)
)

// valuePatterns match what each verb prints. Unquoted text never runs past the end of a sentence.
var valuePatterns = map[string]string{"%q": `("(?:[^"\\]|\\.)*")`, "%d": `(\d+)`, "%s": `((?:[^.]|\.\S)+?)`}

// All returns the catalogue, in the order of its codes.
var All = sync.OnceValue(func() []Reason {
	var all []Reason
	for _, code := range slices.Sorted(maps.Keys(catalogue)) {
		format, count := catalogue[code], 0
		text := verb.ReplaceAllStringFunc(format, func(string) string {
			count++
			return "%" + strconv.Itoa(count) + "$s"
		})
		pattern := verb.ReplaceAllStringFunc(regexp.QuoteMeta(format), func(verb string) string { return valuePatterns[verb] })
		start, _, _ := strings.Cut(format, "%")
		all = append(all, Reason{code, text, start, regexp.MustCompile(`^` + pattern + `(?: |$)`), len(format) - 2*count})
	}
	return all
})

// Parse splits a text into phrases, which joined by spaces say the same. It returns nil if none has a code.
func Parse(text string) []Phrase {
	var phrases []Phrase
	for text != "" {
		phrase, length := first(text)
		phrases, text = append(phrases, phrase), text[length:]
	}
	if !slices.ContainsFunc(phrases, func(phrase Phrase) bool { return phrase.Code != "" }) {
		return nil
	}
	return phrases
}

// first returns the phrase that a text starts with, and how many bytes it takes.
func first(text string) (phrase Phrase, length int) {
	closest := 0
	for _, reason := range All() {
		if reason.length <= closest || !strings.HasPrefix(text, reason.start) {
			continue
		}
		if match := reason.pattern.FindStringSubmatch(text); match != nil {
			phrase, length, closest = Phrase{Code: reason.Code, Values: match[1:]}, len(match[0]), reason.length
		}
	}
	if closest > 0 {
		return phrase, length
	}
	if end := phraseEnd.FindStringIndex(text); end != nil {
		return Phrase{Text: text[:end[1]-1]}, end[1]
	}
	return Phrase{Text: text}, len(text)
}
