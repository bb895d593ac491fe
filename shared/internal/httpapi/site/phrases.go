package site

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/postferry/postferry/internal/reasons"
)

// phrasesHeader asks for the codes of an answer's sentences.
const phrasesHeader = "Postferry-Phrases"

// wordedKeys are the members that hold the hub's own words, in any answer.
var wordedKeys = []string{"message", "reason", "remedy", "warnings", "limits"}

// withPhrases adds the member "phrases" to the answers of a site that asks: each text, in phrases that it can translate.
func withPhrases(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get(phrasesHeader) == "" {
			next.ServeHTTP(w, r)
			return
		}
		held := &heldAnswer{ResponseWriter: w, status: http.StatusOK}
		next.ServeHTTP(held, r)
		w.WriteHeader(held.status)
		// It fails only when the site has hung up.
		_, _ = w.Write(addPhrases(held.body.Bytes()))
	})
}

type heldAnswer struct {
	http.ResponseWriter
	status int
	body   bytes.Buffer
}

func (h *heldAnswer) WriteHeader(status int)         { h.status = status }
func (h *heldAnswer) Write(data []byte) (int, error) { return h.body.Write(data) }

// addPhrases leaves the answer's own bytes as they are, so that no number or order of keys changes.
func addPhrases(answer []byte) []byte {
	var members map[string]any
	if json.Unmarshal(answer, &members) != nil {
		return answer
	}
	phrases := map[string][]reasons.Phrase{}
	for text := range wordedTexts(members, false, map[string]bool{}) {
		if parsed := reasons.Parse(text); parsed != nil {
			phrases[text] = parsed
		}
	}
	encoded, err := json.Marshal(phrases)
	if err != nil || len(phrases) == 0 {
		return answer
	}
	return slices.Concat(answer[:bytes.LastIndexByte(answer, '}')], []byte(`,"phrases":`), encoded, []byte("}\n"))
}

// wordedTexts adds the texts under wordedKeys to a set, and returns it.
func wordedTexts(value any, isWorded bool, texts map[string]bool) map[string]bool {
	switch value := value.(type) {
	case string:
		if isWorded {
			texts[value] = true
		}
	case []any:
		for _, item := range value {
			wordedTexts(item, isWorded, texts)
		}
	case map[string]any:
		for key, member := range value {
			wordedTexts(member, slices.Contains(wordedKeys, key), texts)
		}
	}
	return texts
}
