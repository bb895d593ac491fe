package hubapi

// Forecast is what a dry run expects on one target.
type Forecast struct {
	Site string `json:"site"`
	// Statuses counts the copies that would be written, by the status that they would have.
	Statuses map[string]int `json:"statuses"`
	// Of those, Adopted replace a post that is there, Clashes are new and find their slug taken, and Refused cannot be written.
	Adopted int `json:"adopted"`
	Clashes int `json:"clashes"`
	Refused int `json:"refused"`
	// Unlinked counts the posts whose copies were cut loose, and are left alone.
	Unlinked int `json:"unlinked"`
	// NewAccounts names the authors who would get an account, up to the first 500.
	NewAccounts []string `json:"new_accounts,omitempty"`
	// Unasked says why the site could not be asked. Only Statuses is complete then.
	Unasked string `json:"unasked,omitempty"`
}
