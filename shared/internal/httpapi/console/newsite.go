package console

import (
	"cmp"
	"crypto/rand"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
	"github.com/postferry/postferry/wordpress"
)

const (
	// approvedPage is where a site's authorization screen sends the browser back to.
	approvedPage = "approved"
	approvalLife = 30 * time.Minute
)

// newSite is the form that adds a site. It never gets a secret back.
type newSite struct {
	Site          string `json:"site,omitempty"`
	URL           string `json:"url"`
	WithoutPlugin bool   `json:"without_plugin,omitempty"`
	Username      string `json:"-"`
	// Pasting opens the part of the form that takes a password.
	Pasting bool `json:"-"`
	// Found is what the site said of itself, and ApprovalURL its screen, if the person has to copy the password from there.
	Found       *hubapi.Discovery `json:"-"`
	ApprovalURL string            `json:"-"`
}

// approval is a site whose authorization screen a session was sent to.
type approval struct {
	newSite
	Hub     string    `json:"hub"`
	Expires time.Time `json:"expires"`
}

// approvalOf addresses an approval by its session and the state in its callback, so a forged callback finds none.
func approvalOf(v *visit, state string) ledger.Ref[approval] {
	return ledger.Shelf[approval]{Partition: "console-approval", TTL: approvalLife}.At(v.session.ID() + store.HashAdminToken(state))
}

func (s *Server) newSiteRoutes() {
	s.get("add-site", func(v *visit) (reply, error) { return newSiteFrom(v).page(nil), nil })
	s.post("add-site", s.askForApproval)
	s.post("paste-password", s.takePastedPassword)
	s.get(approvedPage, s.returnFromSite)
	s.post(approvedPage, s.takeApproval)
	s.get("postferry.zip", func(*visit) (reply, error) {
		zip, err := wordpress.Zip()
		return download{"postferry.zip", "application/zip", zip}, err
	})
}

func newSiteFrom(v *visit) newSite {
	return newSite{Site: v.value("site"), URL: v.value("url"), WithoutPlugin: v.isTicked("without_plugin"), Username: v.value("username")}
}

func (n newSite) page(problem error) page {
	return page{template: "add-site", title: "Add a site", section: "sites", data: n, problem: problem}
}

// LacksPlugin reports whether the site is known to need the plugin first.
func (n newSite) LacksPlugin() bool {
	return n.Found != nil && !n.Found.Plugin && !n.Found.Restricted && !n.WithoutPlugin
}

// askForApproval looks at a site, and sends the person to its authorization screen.
func (s *Server) askForApproval(v *visit) (reply, error) {
	form := newSiteFrom(v)
	if form.Pasting = v.isTicked("paste"); form.Pasting {
		return form.page(nil), nil
	}
	var err error
	if form.Found, err = s.checkNewSite(v, form); err != nil || form.LacksPlugin() {
		return form.page(err), nil
	}
	if form.Found.AuthorizationScreen == "" {
		return form.page(protocol.Refuse(hubapi.CodeInvalid, "WordPress offers them only over HTTPS, and a security plugin can switch them off.",
			"Application Passwords are not available on this site.")), nil
	}
	// WordPress's script adds the password at the very end. After a "#", no proxy's log gets it.
	state := rand.Text()
	callback := v.hubAddress() + Root + "/" + link(approvedPage, "state", state) + "#approved"
	if !form.Found.ReturnsTo(callback) {
		form.Pasting, form.ApprovalURL = true, form.Found.ApprovalURL("", s.Now())
		return form.page(nil), nil
	}
	form.URL = form.Found.URL
	batch := s.Ledger.Batch()
	approvalOf(v, state).Put(batch, &approval{form, cmp.Or(s.PublicURL, v.hubAddress()), s.Now().Add(approvalLife)}, ledger.Always)
	// The security policy lets no form lead to another site, even by a redirect.
	form.ApprovalURL = form.Found.ApprovalURL(callback, s.Now())
	return page{template: "leaving", title: "Approve on the site", section: "sites", data: form}, batch.Save(v.Context())
}

// checkNewSite finds the mistakes that would otherwise show only after the person has approved a password.
func (s *Server) checkNewSite(v *visit, form newSite) (*hubapi.Discovery, error) {
	if form.Site != "" && !route.IsSiteName(form.Site) {
		return nil, protocol.Refuse(hubapi.CodeInvalid, `Use up to 63 letters, digits, "-", "_" and ".", starting with a letter or digit.`, "%.80q cannot be the name of a site.", form.Site)
	}
	found, err := s.Setup.Discover(v.Context(), hubapi.DiscoverRequest{URL: form.URL})
	if err != nil || form.Site == "" || form.Site == found.Site {
		return found, err
	}
	if found.Site != "" {
		return nil, protocol.Refuse(hubapi.CodeInvalid, "Leave the name empty to give it a new password.", "The hub has this site already, as %s.", found.Site)
	}
	if s.Setup.CheckSite(v.Context(), form.Site) == nil {
		return nil, protocol.Refuse(hubapi.CodeInvalid, "Choose another name.", "The hub has a site named %s.", form.Site)
	}
	return found, nil
}

// returnFromSite shows the form into which assets/console.js moves the password from the address's fragment.
// Without scripts, WordPress puts the password into the query.
func (s *Server) returnFromSite(v *visit) (reply, error) {
	if v.value("password") != "" || v.value("success") == "false" {
		return s.takeApproval(v)
	}
	return page{template: "approved", title: "Connecting the site", section: "sites", data: v.value("state")}, nil
}

// takeApproval always redirects, so that no page stays at an address with a password in it.
func (s *Server) takeApproval(v *visit) (reply, error) {
	pending, err := s.useApproval(v)
	if err != nil {
		return nil, err
	}
	if pending == nil {
		return redirect{"add-site", []notice{{bad, "Nothing was added, because this session did not ask for that approval, or has used it, or waited too long. Start again."}}}, nil
	}
	again := link("add-site", "url", pending.URL, "site", pending.Site)
	if v.value("password") == "" {
		return redirect{again, []notice{{warn, "Nothing was added, because the connection was not approved."}}}, nil
	}
	result, err := s.addSite(v, hubapi.AddSiteRequest{
		Site: pending.Site, URL: pending.URL, WithoutPlugin: pending.WithoutPlugin, Hub: pending.Hub,
		Username: v.value("user_login"), Password: v.value("password"), Approved: true,
	})
	if err != nil {
		const unused = "The password that you approved is not in use. Revoke it on the site, under Users › Profile."
		return redirect{again, []notice{{bad, s.refusal(v, err).Error()}, {warn, unused}}}, nil
	}
	return result, nil
}

// useApproval returns the approval that a callback names, once. It is nil if there is none.
func (s *Server) useApproval(v *visit) (*approval, error) {
	ref := approvalOf(v, v.value("state"))
	snapshot, err := s.Ledger.Load(v.Context(), ref.Key)
	if err != nil {
		return nil, err
	}
	pending, err := ref.In(snapshot)
	if err != nil || pending == nil || !s.Now().Before(pending.Expires) {
		return nil, err
	}
	batch := s.Ledger.Batch()
	ref.Delete(batch, snapshot.Version(ref.Key))
	if refused, err := batch.Commit(v.Context()); err != nil || len(refused) > 0 {
		return nil, err
	}
	return pending, nil
}

func (s *Server) takePastedPassword(v *visit) (reply, error) {
	form := newSiteFrom(v)
	form.Pasting = true
	request := hubapi.AddSiteRequest{
		Site: form.Site, URL: form.URL, WithoutPlugin: form.WithoutPlugin, Hub: cmp.Or(s.PublicURL, v.hubAddress()),
		Username: form.Username, Password: v.value("password"),
	}
	if user := v.value("gate_username"); user != "" {
		request.BasicAuth = &hubapi.BasicAuth{Username: user, Password: v.PostForm.Get("gate_password")}
	}
	if header := v.value("header_name"); header != "" {
		request.Headers = map[string]string{strings.TrimSuffix(header, ":"): v.value("header_value")}
	}
	result, err := s.addSite(v, request)
	if err == nil {
		return result, nil
	}
	if s.refusal(v, err).Code == protocol.CodePluginMissing {
		// Without the address of its upload screen, the refusal still says what is wrong.
		form.Found, _ = s.Setup.Discover(v.Context(), hubapi.DiscoverRequest{URL: request.URL, Access: request.Access})
	}
	return form.page(err), nil
}

// addSite leads on to the first steps until the hub has a route, and after that to the site.
func (s *Server) addSite(v *visit, request hubapi.AddSiteRequest) (redirect, error) {
	report, err := s.Setup.AddSite(v.Context(), request)
	if err != nil {
		return redirect{}, err
	}
	result := reportOn(report, "is connected")
	if network, err := s.network(v.Context()); err == nil && len(network.Routes) == 0 && report.OK {
		result.to = ""
	}
	return result, nil
}
