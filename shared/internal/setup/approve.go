package setup

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/route"
)

// ApprovalRequest asks where a site's owner approves a password for a target.
type ApprovalRequest struct {
	hubapi.DiscoverRequest
	// Callback is where the target is to send the browser afterwards.
	Callback string `json:"callback"`
}

// Approval says where to send the owner.
type Approval struct {
	hubapi.Discovery
	// ApprovalURL is empty where Application Passwords are off.
	ApprovalURL string `json:"approval_url,omitempty"`
	// Returns is false if the target would refuse the callback. It then shows the password, to be pasted.
	Returns bool `json:"returns"`
}

// PrepareApproval looks at a target as a visitor. Unlike Discover, it uses and tells nothing that the hub has stored.
func (s *Setup) PrepareApproval(ctx context.Context, request ApprovalRequest) (*Approval, error) {
	site, credentials := route.Site{URL: request.URL}, access.Credentials{Access: access.Tidy(request.Access)}
	if err := s.checkGiven(&site, credentials); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, siteTimeout)
	defer cancel()
	found, err := s.config.Approver(site, credentials).Discover(ctx)
	if err != nil {
		return nil, err
	}
	approval := &Approval{Discovery: *found, Returns: found.ReturnsTo(request.Callback)}
	if !approval.Returns {
		request.Callback = ""
	}
	if found.AuthorizationScreen != "" {
		approval.ApprovalURL = found.ApprovalURL(request.Callback, s.config.Now())
	}
	return approval, nil
}

// Renewal is the password to use in place of one that was approved.
type Renewal struct {
	Password string   `json:"password"`
	Warnings []string `json:"warnings,omitempty"`
}

// RenewPassword swaps an approved password, which has been in a browser's address bar, for a new one. It stores nothing,
// so the old one is void even if the target is never saved.
func (s *Setup) RenewPassword(ctx context.Context, request TargetRequest) (*Renewal, error) {
	site := route.Site{URL: request.URL, Username: request.Username}
	seen := access.Credentials{Password: route.TidyPassword(request.Password), Access: access.Tidy(request.Access)}
	if err := s.checkGiven(&site, seen); err != nil {
		return nil, err
	}
	renewed, revoke := s.replacePassword(ctx, site, seen)
	return &Renewal{Password: renewed.Password, Warnings: revoke()}, nil
}
