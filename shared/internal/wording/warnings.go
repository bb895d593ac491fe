package wording

import (
	"regexp"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

var (
	// thisSite also matches quoted text, so that users' own words can be passed over.
	thisSite = regexp.MustCompile(`"[^"]*"|\b[Tt]his site\b`)
	// The first release of the plugin names fields by their keys, in these two ways.
	quotedKey = regexp.MustCompile(`^(The field|HTML in) "([^"]+)"`)
	keyList   = regexp.MustCompile(`(were overwritten|while saving): (.+?)(\.(?: A revision keeps them\.)?)$`)
)

// About words what a site has said of itself for a reader on any site: it names the site, and fields as an editor would.
// Its own result passes through it unchanged.
func About(site, text string) string {
	if match := quotedKey.FindStringSubmatch(text); match != nil {
		lead := "The "
		if match[1] == "HTML in" {
			lead = "HTML in the "
		}
		text = lead + Field(match[2]) + text[len(match[0]):]
	}
	if at := keyList.FindStringSubmatchIndex(text); at != nil {
		names := strings.Split(text[at[4]:at[5]], ", ")
		for i, name := range names {
			if strings.HasPrefix(name, protocol.MetaPrefix) || !strings.ContainsAny(name, ` "`) {
				names[i] = Field(name)
			}
		}
		text = text[:at[4]] + strings.Join(names, ", ") + text[at[5]:]
	}
	return thisSite.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '"' {
			return match
		}
		return site
	})
}

// AllAbout is About for each of some texts.
func AllAbout(site string, texts []string) []string {
	var worded []string
	for _, text := range texts {
		worded = append(worded, About(site, text))
	}
	return worded
}
