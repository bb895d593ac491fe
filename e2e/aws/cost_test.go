package aws_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// article returns 5 kB of blocks that compress about as well as prose.
func article(seed uint64) string {
	random := rand.New(rand.NewPCG(1, seed))
	frequency := rand.NewZipf(random, 1.1, 2, 5000)
	var content strings.Builder
	for content.Len() < 5000 {
		content.WriteString("<!-- wp:paragraph -->\n<p>")
		for range 50 {
			word := rand.New(rand.NewPCG(2, frequency.Uint64()))
			for range 2 + word.IntN(7) {
				content.WriteByte("eetaoinshrdlu"[word.IntN(13)])
			}
			content.WriteByte(' ')
		}
		content.WriteString("</p>\n<!-- /wp:paragraph -->\n\n")
	}
	return content.String()
}

// testCost pins what the cost benchmark prices. Lambda's time depends on the machine, and is left to that.
func testCost(t *testing.T, n network) {
	meta := harness.Fields{}
	for i := range 10 {
		meta[fmt.Sprint("field_", i)] = article(uint64(100 + i))[25:50]
	}
	id := n.news.CreatePost(harness.Fields{"post_title": "Priced", "post_content": article(0), "meta_input": meta, "tags_input": "boats,piers,tides,fares"})
	n.hub.Wait()
	// A tick notes that no item has failed, which spares each edit three reads.
	_, err := n.stack.Functions["scheduler"].Invoke(t.Context(), awsstack.Event(t, "scheduler-tick.json"))
	harness.Check(t, err)

	// A timer that happens to fire can only add to an edit's bill, so the least of each item counts.
	least := awsstack.Bill{}
	for version := range uint64(4) {
		before, content := n.stack.MeterRequests(), article(version+1)
		deliveries := len(n.stack.Functions["deliver"].Invocations())
		n.news.UpdatePost(id, harness.Fields{"post_content": content})
		harness.Eventually(t, "the edit", func() bool {
			return n.city.PostBySlug("priced").Content == content && len(n.stack.Functions["deliver"].Invocations()) > deliveries && n.stack.IsIdle()
		})
		for item, quantity := range n.stack.MeterRequests().Plus(-1, before) {
			if former, seen := least[item]; !seen || quantity < former {
				least[item] = quantity
			}
		}
	}
	perMillion := least.Times(1e6)
	t.Logf("a million edits: $%.2f: %v", perMillion.Dollars(), perMillion)
	allowed := awsstack.Bill{"HTTP API requests": 1, "Lambda requests": 3, "SQS requests": 6, "DynamoDB write units": 10, "DynamoDB read units": 9, "Log kB": 1.2}
	for item, quantity := range least {
		if quantity > allowed[item] {
			t.Errorf("an edit takes %g %s, and may take %g", quantity, item, allowed[item])
		}
	}
	// The rest of the $15 is for Lambda's time, and for the secrets of new processes.
	if dollars := perMillion.Dollars(); dollars < 10 || dollars > 13 {
		t.Errorf("a million edits cost $%.2f in requests", dollars)
	}
}
