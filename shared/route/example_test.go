package route_test

import (
	"fmt"

	"github.com/postferry/postferry/shared/route"
)

func ExampleNetwork_Mistakes() {
	network := route.Network{
		Sites: map[string]route.Site{
			"news": {URL: "https://news.example.org", Username: "sync"},
			"city": {URL: "https://city.example.org", Username: "sync"},
		},
		Routes: []route.Route{{From: "news", To: "town", PostTypes: []string{"post"}}},
	}
	for _, mistake := range network.Mistakes() {
		fmt.Println(mistake.Path)
	}
	// Output: routes/0/to
}

func ExampleRoute_TypeOnTarget() {
	r := route.Route{From: "news", To: "city", PostTypes: []string{"post", "event"}, TypeMap: map[string]string{"event": "listing"}}
	fmt.Println(r.TypeOnTarget("post"), r.TypeOnTarget("event"), r.Carries("page"))
	// Output: post listing false
}
