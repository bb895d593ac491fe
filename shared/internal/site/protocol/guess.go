package protocol

// Guess is writes that were planned on what the hub expects Question to be answered with.
// It spares the request for that answer.
type Guess struct {
	Question ResolveRequest `json:"question"`
	// Answer need not hold a Memo or Warnings, nor the URLs of an item that nothing links to.
	Answer ResolveReply `json:"answer"`
	Writes []Write      `json:"writes"`
}

// GuessReply has results if the guess was right, and else the true answer.
// A site that knows no guesses gives neither.
type GuessReply struct {
	Results []Result      `json:"results"`
	Answer  *ResolveReply `json:"answer"`
}
