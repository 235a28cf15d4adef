# Checks of the page's JavaScript. The main Makefile includes this file.

PAGE := internal/web
PAGE_TOOLS := $(PAGE)/node_modules/.package-lock.json

.PHONY: lint-page format-page

# TypeScript refuses a type that is left open by accident, but not one that is left open on purpose.
# The grep finds the second kind, and the comments that switch the type check off.
lint-page: $(PAGE_TOOLS) $(PAGE)/types/api.d.ts ## Lint the page's JavaScript and check its types
	cd $(PAGE) && node_modules/.bin/biome ci --error-on-warnings
	cd $(PAGE) && node_modules/.bin/tsc
	@! grep -rnE --exclude-dir=lib '@ts-|@[a-z]+ \{(.*[^[:alnum:]_])?any\b[^}]*\}|@[a-z]+ \{(\*|\?|Function|Object)\}' $(PAGE)/page \
		|| { echo "Give the lines above a precise type."; exit 1; }

format-page: $(PAGE_TOOLS) ## Format the page's JavaScript
	cd $(PAGE) && node_modules/.bin/biome check --write

$(PAGE_TOOLS): $(PAGE)/package.json $(PAGE)/package-lock.json
	command -v npm >/dev/null || scripts/install-packages.sh
	cd $(PAGE) && npm ci --include=dev

# A test keeps docs/openapi.json equal to the Go types, so the page is checked against what is really served.
$(PAGE)/types/api.d.ts: docs/openapi.json $(PAGE_TOOLS)
	$(PAGE)/node_modules/.bin/openapi-typescript $< --root-types --root-types-no-schema-prefix --output $@
