package plugin

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func deflatedReply(data string) string {
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.BestSpeed)
	_, _ = io.WriteString(w, data)
	_ = w.Close()
	return `{"postferry":1,"deflated":"` + base64.StdEncoding.EncodeToString(packed.Bytes()) + `"}`
}

func TestACompressedReplyIsFoundAmidNoiseAndHasLimits(t *testing.T) {
	site, _ := serve(t, answer(http.StatusOK, "Notice: noise"+deflatedReply(`{"name":"News"}`)+"more"))
	if info, err := site.Info(t.Context()); err != nil || info.Name != "News" {
		t.Fatalf("got %+v, %v", info, err)
	}
	for reply, code := range map[string]string{
		deflatedReply(`{"name":"` + strings.Repeat("x", longestReply) + `"}`): protocol.CodeTooLarge,
		deflatedReply(`{"name":`):           protocol.CodeBadReply,
		`{"postferry":1,"deflated":"////"}`: protocol.CodeBadReply,
	} {
		site, _ := serve(t, answer(http.StatusOK, reply))
		_, err := site.Info(t.Context())
		expectFailure(t, err, code, code == protocol.CodeTooLarge)
	}
}

func TestARequestIsCompressedOnlyWhileTheSiteTakesThat(t *testing.T) {
	var inflates int
	var seen []string
	site, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		var request struct {
			Deflated []byte
			GIDs     []string
		}
		_ = json.NewDecoder(r.Body).Decode(&request)
		seen = append(seen, map[bool]string{true: "plain", false: "deflated"}[request.Deflated == nil])
		if request.Deflated != nil && inflates > 0 {
			_ = json.NewDecoder(flate.NewReader(bytes.NewReader(request.Deflated))).Decode(&request)
		}
		_, _ = fmt.Fprintf(w, `{"postferry":1,"inflates":%d,"data":{"items":{"count":{"id":%d}}}}`, inflates, len(request.GIDs))
	})
	for _, step := range []struct {
		what           string
		inflates, gids int
		want           []string
	}{
		{"before any reply", 20_000, 1000, []string{"plain"}},
		{"after one", 20_000, 1000, []string{"deflated"}},
		{"a small one", 20_000, 10, []string{"plain"}},
		{"one over the site's limit", 20_000, 5000, []string{"plain"}},
		{"to an older plugin", 0, 1000, []string{"deflated", "plain"}},
		{"after that", 0, 1000, []string{"plain"}},
	} {
		inflates, seen = step.inflates, nil
		reply, err := site.Resolve(t.Context(), protocol.ResolveRequest{GIDs: slices.Repeat([]string{"identity"}, step.gids)})
		if err != nil || reply.Items["count"].ID != int64(step.gids) || !slices.Equal(seen, step.want) {
			t.Errorf("%s: sent %v, want %v; got %+v, %v", step.what, seen, step.want, reply, err)
		}
	}
}
