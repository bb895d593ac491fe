const js = require( '@eslint/js' );
const globals = require( 'globals' );

module.exports = [
	js.configs.recommended,
	{
		// The plugin has no build step: its files are plain scripts that WordPress enqueues.
		languageOptions: {
			ecmaVersion: 2020,
			sourceType: 'script',
			globals: { ...globals.browser, wp: 'readonly' },
		},
		rules: {
			curly: 'error',
			eqeqeq: 'error',
			'no-console': 'error',
			'no-eval': 'error',
			'no-implicit-globals': 'error',
			'no-implied-eval': 'error',
			'no-unused-vars': [ 'error', { caughtErrors: 'none' } ],
			'no-var': 'error',
			'no-warning-comments': 'error',
			'prefer-const': 'error',
			'no-restricted-properties': [
				'error',
				...[ 'innerHTML', 'outerHTML', 'insertAdjacentHTML' ].map( ( property ) => ( {
					property,
					message: 'Text from other sites must stay text: use textContent or wp.element.',
				} ) ),
			],
		},
	},
];
