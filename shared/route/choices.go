package route

// Choices are what a target's owner has decided about one sender. They hold for
// all of that sender's routes to the site, and the zero value changes nothing.
type Choices struct {
	// Paused lets nothing but retractions arrive.
	Paused bool `json:"paused,omitempty"`
	// Offer and Review stand for arrival: offer and updates: review.
	Offer  bool `json:"offer,omitempty"`
	Review bool `json:"review,omitempty"`
	// LocalEdits is KeepEdits or Lock, for a route that would overwrite them.
	LocalEdits LocalEdits `json:"local_edits,omitempty"`
	// NoNewTerms and Credit stand for new_terms: false and credit: true.
	NoNewTerms bool `json:"no_new_terms,omitempty"`
	Credit     bool `json:"credit,omitempty"`
}

// Narrowed returns the route as it holds after an owner's choices. No choice lifts a rule of the route.
func (r Route) Narrowed(choices Choices) Route {
	if choices.Offer {
		r.Arrival = Offer
	}
	if choices.Review {
		r.Updates = Review
	}
	if choices.LocalEdits != "" && (r.LocalEdits == "" || r.LocalEdits == Overwrite) {
		r.LocalEdits = choices.LocalEdits
	}
	if choices.NoNewTerms {
		r.NewTerms = new(false)
	}
	r.Credit = r.Credit || choices.Credit
	return r
}
