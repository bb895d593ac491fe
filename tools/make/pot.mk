# The plugin's translation template.

# WordPress's functions, with the places of their text, plural and context.
POT_KEYWORDS := __ _e esc_html__ esc_html_e esc_attr__ esc_attr_e _n:1,2 _n_noop:1,2 \
	_x:1,2c _ex:1,2c esc_html_x:1,2c esc_attr_x:1,2c _nx:1,2,4c _nx_noop:1,2,3c

.PHONY: pot

##@ Translate

pot: ## Write the plugin's languages/postferry.pot anew
	@tools/setup.sh gettext
	go run ./tools/pot > wordpress/postferry/languages/reasons.php
	cd wordpress/postferry && find . -name '*.php' -o -name '*.js' | cut -c3- | LC_ALL=C sort | \
		xgettext --files-from=- --from-code=UTF-8 --keyword $(addprefix --keyword=,$(POT_KEYWORDS)) --add-comments=translators: \
			--add-location=file --no-wrap --package-name=Postferry --foreign-user --output=- | \
		sed -e '1,/^#$$/c # The texts of Postferry. This file has the same license as the plugin.' -e '/^"POT-Creation-Date:/d' > languages/postferry.pot
