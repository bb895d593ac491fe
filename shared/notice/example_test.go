package notice_test

import (
	"fmt"

	"github.com/postferry/postferry/shared/notice"
)

func ExampleParse() {
	parsed, err := notice.Parse([]byte(`{"v": 1, "items": [{"kind": "post", "id": 12}]}`))
	fmt.Println(parsed.Items, err)

	_, err = notice.Parse([]byte(`{"v": 1, "items": [{"kind": "comment", "id": 12}]}`))
	fmt.Println(err)
	// Output:
	// [{post 12}] <nil>
	// Item 1 needs a "kind" of post, term or file, and a positive "id".
}
