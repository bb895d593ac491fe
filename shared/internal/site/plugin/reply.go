package plugin

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/shared/internal/quickjson"
	"github.com/postferry/postferry/shared/internal/site/pace"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	// marker starts every reply of the plugin.
	marker = `{"postferry":1,`

	longestReply   = 64 << 20
	longestNoise   = 4 << 20
	longestMessage = 1000
)

type envelope struct {
	Data  data            `json:"data"`
	Error *protocol.Error `json:"error"`
	// Form confirms that the request was read from a form. An older plugin takes one for an empty request.
	Form bool `json:"form"`
	// Deflated takes the place of Data in a large reply. Inflates is the size of the largest request that may come compressed.
	Deflated []byte `json:"deflated"`
	Inflates int64  `json:"inflates"`
}

// data decodes straight into the caller's reply, since a copy of its text would take megabytes.
type data struct {
	reply any
	found bool
}

func (d *data) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if d.found = true; d.reply == nil {
		return decoder.SkipValue()
	}
	return json.UnmarshalDecode(decoder, d.reply)
}

// readReply decodes the plugin's data into reply, and returns what follows it.
// The status says nothing here: it stays 200 once another plugin has printed something.
func (s *site) readReply(response *http.Response, reply any) (io.Reader, error) {
	var rest io.Reader = response.Body
	var damage error
	// Noise may quote the marker, so a start that leads nowhere is passed over.
	for range 8 {
		noise, fromMarker, err := skipNoise(rest)
		switch {
		case isRedirect(response):
			return nil, s.endpoint.Explain(response, nil)
		case err != nil:
			return nil, s.endpoint.ExplainTransport(err)
		case fromMarker == nil && damage == nil:
			return nil, s.explainPage(response, noise)
		case fromMarker == nil:
			return nil, s.badReply(response, damage)
		}
		limited := &io.LimitedReader{R: headroom.Reader(response.Request.Context(), fromMarker), N: longestReply}
		decoder := quickjson.NewDecoder(limited)
		found, err := decoder.ReadValue()
		rest = io.MultiReader(bytes.NewReader(decoder.UnreadBuffer()), fromMarker)
		switch {
		case err == nil:
			return rest, s.unwrap(response, found, reply)
		case errors.Is(err, headroom.ErrNoRoom):
			return nil, err
		case limited.N == 0:
			return nil, replyTooLarge()
		case !isA[*jsontext.SyntacticError](err) && !errors.Is(err, io.ErrUnexpectedEOF):
			return nil, s.endpoint.ExplainTransport(err)
		}
		damage = err
		_, _ = io.CopyN(io.Discard, rest, int64(len(marker)))
	}
	return nil, s.badReply(response, damage)
}

func replyTooLarge() *protocol.Error {
	return &protocol.Error{
		Code: protocol.CodeTooLarge, Message: fmt.Sprintf("The site's answer is larger than %d MB.", longestReply>>20),
		Remedy: "Shorten the post, or remove its oversized custom fields.", Lasting: true,
	}
}

// skipNoise reads up to the marker. Without one, it returns the text and no reader.
func skipNoise(body io.Reader) (noise []byte, fromMarker io.Reader, err error) {
	chunk := make([]byte, 4<<10)
	for len(noise) < longestNoise {
		n, err := body.Read(chunk)
		searched := max(len(noise)-len(marker), 0)
		noise = append(noise, chunk[:n]...)
		if at := bytes.Index(noise[searched:], []byte(marker)); at >= 0 {
			return nil, io.MultiReader(bytes.NewReader(noise[searched+at:]), body), nil
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return noise, nil, nil
}

func (s *site) unwrap(response *http.Response, text []byte, reply any) error {
	found := envelope{Data: data{reply: reply}}
	if err := quickjson.Unmarshal(text, &found); err != nil {
		return s.badReply(response, err)
	}
	s.inflates.Store(found.Inflates)
	if s.deflating && (found.Inflates == 0 || found.Error != nil && found.Error.Code == codeBadDeflate) {
		return errNotInflated
	}
	if failure := found.Error; failure != nil {
		failure.Message = s.endpoint.plainText(failure.Message, longestMessage)
		failure.Remedy = s.endpoint.plainText(failure.Remedy, longestMessage)
		failure.RetryAfter = pace.RetryAfter(response.Header, time.Now())
		return failure
	}
	if isForm := strings.HasPrefix(response.Request.Header.Get("Content-Type"), "multipart/"); isForm && !found.Form {
		return formIgnored()
	}
	if found.Deflated != nil {
		inflated, err := inflate(response.Request.Context(), found.Deflated)
		if err != nil {
			return err
		}
		if err := quickjson.Unmarshal(inflated, &found.Data); err != nil {
			return s.badReply(response, err)
		}
	}
	if !found.Data.found {
		return s.badReply(response, errors.New("it holds no data"))
	}
	return nil
}

var firewallWords = regexp.MustCompile(`(?i)firewall|captcha|challenge|blocked|denied|forbidden|rejected|just a moment|` +
	`checking your|verif(y|ied|ying|ication)|security|imunify|incapsula|sucuri|wordfence|\bwaf\b`)

func (s *site) explainPage(response *http.Response, page []byte) *protocol.Error {
	failure := s.endpoint.Explain(response, page)
	// On a site that has worked, a page with status 200 comes from something in its way.
	// While connecting, an ordinary page more likely belongs to some other site.
	if s.connecting && failure.Code == protocol.CodeFirewall && response.StatusCode == http.StatusOK {
		if words := s.endpoint.excerpt(page); words != "" && !firewallWords.MatchString(words) {
			return s.endpoint.notWordPress(describe(response.StatusCode, words))
		}
	}
	return failure
}

func (s *site) badReply(response *http.Response, cause error) *protocol.Error {
	return damaged(describe(response.StatusCode, s.endpoint.plainText(cause.Error(), excerptLength)))
}

func damaged(seen string) *protocol.Error {
	return &protocol.Error{
		Code: protocol.CodeBadReply, Message: "The plugin's answer was cut short or altered. " + seen,
		Remedy: "If this goes on, look in the site's PHP error log, and for a plugin that rewrites its output.",
	}
}
