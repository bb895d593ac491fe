package hubapi

import "github.com/postferry/postferry/shared/route"

// Sender is a site whose routes lead to another, as that site's owner sees it.
type Sender struct {
	Site string `json:"site"`
	URL  string `json:"url"`
	// PostTypes are as the receiving site names them.
	PostTypes []string `json:"post_types"`
	// TwoWay is set if the receiving site's edits travel back.
	TwoWay bool `json:"two_way,omitempty"`
	// Fixed is what all of the sender's routes rule already, and Choices what the owner has added.
	Fixed   route.Choices `json:"fixed"`
	Choices route.Choices `json:"choices"`
}

// SenderList holds the senders of one site.
type SenderList struct {
	Senders []Sender `json:"senders"`
	// Warnings say what a change could not bring about.
	Warnings []string `json:"warnings,omitempty"`
}
