package protocol

import "github.com/postferry/postferry/shared/route"

// Rule says where IDs stand in an item. A site sends it in the form that routes and rule files use.
type Rule = route.Reference
