package linkfile_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/postferry/postferry/cmd/postferry/internal/linkfile"
	"github.com/postferry/postferry/shared/route"
)

var network = route.Network{Sites: map[string]route.Site{"news": {URL: "https://news.test"}, "city": {URL: "https://city.test"}}}

func parse(reader linkfile.Reader, text string) string {
	reader.Network = network
	pairs, err := reader.Parse([]byte(text))
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, pair := range pairs {
		lines = append(lines, fmt.Sprint(pair.From, " ", pair.Post, " ", pair.To, " ", pair.Copy))
	}
	return strings.Join(lines, "; ")
}

const twoPairs = "news 12 city 5012; news 13 city 7"

func TestFilesAsSpreadsheetsSaveThem(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("news\t12\tcity\t5012\r\nnews\t13\tcity\t7\r\n")
	for name, text := range map[string]string{
		"no header":              "news,12,city,5012\nnews,13,city,7",
		"a mark and CRLF":        "\ufefffrom,post,to,copy\r\nnews,12,city,5012\r\nnews,13,city,7\r\n",
		"semicolons":             "sep=;\nQuelle;Nr;Ziel;Nr\nNews;12,00;City;5.012\nnews;13;city;7\n;;;\n",
		"UTF-16 with tabs":       wide,
		"quotes":                 `"news", "12", "city", "5,012"` + "\n" + `"news","=""13""","city","'7"`,
		"titles and a margin":    ",Our posts,2024\n\n,Source site,Source ID,Target site,Target ID\n,news,12,city,5012\n,news,13,city,7\n",
		"other columns, swapped": "No,Title,targetSite,targetId,sourceSite,sourceId\n1,\"Caf\xe9, a\nstory\",city,5012,news,12\n2,2024,city,7,news,13\n",
		"columns reversed":       "copy,to,post,from\n5012,city,12,news\n7,city,13,news\n",
		"columns shuffled":       "to,post,from,copy\ncity,12,news,5012\ncity,13,news,7\n",
		"two columns called ID":  "target,id,source,id\ncity,5012,news,12\ncity,7,news,13\n",
		"sites as the header":    "news,city\n12,5012\n13,7\n",
		"addresses":              "https://news.test/,https://news.test/wp-admin/post.php?post=12&action=edit,city,#5012\nnews,13,city,7\n",
		"joined files":           "from,post,to,copy\nnews,12,city,5012\nfrom,post,to,copy\n# again\nnews,12,city,5012\nnews,13,city,7\n",
		"as on the command line": "news 12 city 5012\rnews  13  city  7\r",
	} {
		if got := parse(linkfile.Reader{}, text); got != twoPairs {
			t.Errorf("%s: %s", name, got)
		}
	}
	for _, text := range []string{"12;5012\n13;7", "from,to\n12,5012\n13,7", "copy,original\n5012,12\n7,13", "city,news\n5012,12\n7,13", "Story,12,5012\nOther,13,7"} {
		if got := parse(linkfile.Reader{From: "news", To: "city"}, text); got != twoPairs {
			t.Errorf("%q: %s", text, got)
		}
	}
}

func TestAMistakeNamesItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "no line has two post IDs",
		"PK\x03\x04":                           "save it as CSV",
		"12,5012":                              "line 1: it does not name both sites",
		"news,twelve,city,1\nnews,13,city,7":   `line 1: "twelve" is not`,
		"news,12,city,1\n\nnews,13,city":       `line 3: "" is not`,
		"news;12;city;1\nnews;13;city;5.000":   `line 2: "5.000" is not`,
		"news,12,city,1\nnews,13,city,1.2E+11": `line 2: "1.2E+11" is not`,
		"news,1.2E+01,city,1":                  "line 1: it does not have two post IDs in plain digits",
		"news,12,citty,1":                      `Did you mean "city"?`,
		"news,12,city,1\nnews,12,city,2":       "lines 1 and 2 give post 12 of news two copies",
		"news,12,city,1\nnews,13,city,1":       "lines 1 and 2 give post 1 of city two originals",
	} {
		if got := parse(linkfile.Reader{}, text); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
