package protocol

// Guess is writes that were planned on what the hub expects Question to be answered with.
// It spares the request for that answer.
type Guess struct {
	Question ResolveRequest `json:"question"`
	// Answer need not hold Warnings, nor the URLs of an item that nothing links to.
	// A Memo is checked only where it is given, and then the item must have no blockers.
	Answer ResolveReply `json:"answer"`
	Writes []Write      `json:"writes"`
	// After asks what the site holds under these identities once the writes are done, for the next guess.
	After []string `json:"after,omitempty"`
	// Upload goes in the same request, which is then one to "files/store". It is only for a site that has answered an offer.
	Upload Upload `json:"-"`
}

// Upload is whole files that a site wants.
type Upload struct {
	Files []FileInfo
	Open  Opener
	// Limit is that of the site's FileOffer.
	Limit int64
}

// GuessReply has results if the guess was right, and else the true answer.
// It has neither from a site that knows no guesses, or if the upload did not fit or arrive.
type GuessReply struct {
	Results []Result           `json:"results"`
	Answer  *ResolveReply      `json:"answer"`
	After   map[string]Holding `json:"after"`
}

// FileOffer is a site's answer to an offer of files, or to an upload. A hash is in one of its maps, or complete.
type FileOffer struct {
	// Limit is the largest body that PHP takes.
	Limit int64 `json:"limit"`
	// Wanted gives the offset from which the site needs each file.
	Wanted  map[string]int64 `json:"wanted"`
	Refused map[string]Error `json:"refused"`
}
