// What the console's pages do beyond their forms: local times, questions before harm, live pages, and a site's approval.
( function () {
	'use strict';

	const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;

	/**
	 * @param {string}  instant     A time in RFC 3339.
	 * @param {boolean} toTheMinute Whether to leave out the seconds.
	 * @return {string} The time in the browser's zone, with its date unless that is today's.
	 */
	function localTime( instant, toTheMinute ) {
		const time = new Date( instant );
		const isToday = time.toDateString() === new Date().toDateString();
		return time.toLocaleString( undefined, {
			...( isToday ? {} : { month: 'short', day: 'numeric' } ),
			hour: 'numeric',
			minute: '2-digit',
			second: toTheMinute ? undefined : '2-digit',
		} );
	}

	function localise() {
		for ( const time of document.querySelectorAll( 'time' ) ) {
			time.title = new Date( time.dateTime ).toLocaleString( undefined, { dateStyle: 'full', timeStyle: 'long' } );
			time.textContent = localTime( time.dateTime, time.hasAttribute( 'data-minute' ) );
		}
		for ( const title of document.querySelectorAll( '[data-start]' ) ) {
			title.prepend( localTime( title.getAttribute( 'data-start' ) ?? '', true ) + ': ' );
		}
		if ( zone ) {
			document.querySelector( '[name="zone"]' )?.setAttribute( 'value', zone );
			document.querySelector( '[data-zone]' )?.replaceChildren( zone );
		}
	}

	/**
	 * Asks before a button that has a question, and lets a form be sent only once.
	 *
	 * @param {SubmitEvent} event
	 */
	function guard( event ) {
		const form = /** @type {HTMLFormElement} */ ( event.target );
		const question = event.submitter?.dataset.confirm;
		if ( form.ariaBusy === 'true' || ( question && ! confirm( question ) ) ) {
			event.preventDefault();
		} else if ( form.getAttribute( 'method' ) === 'post' ) {
			form.ariaBusy = 'true';
		}
	}

	/**
	 * Loads a live page's content again and again, while somebody may be looking.
	 *
	 * @param {HTMLElement} live
	 */
	function keepFresh( live ) {
		if ( live.dataset.refresh ) {
			setTimeout( async () => keepFresh( document.hidden ? live : await refresh( live ) ), Number( live.dataset.refresh ) );
		}
	}

	/**
	 * @param {HTMLElement} live
	 * @return {Promise<HTMLElement>} The element that is in the page afterwards.
	 */
	async function refresh( live ) {
		let fresh = null;
		try {
			const response = await fetch( location.href, { headers: { 'X-Console-Refresh': '1' } } );
			if ( response.redirected ) {
				location.assign( response.url ); // The session has ended.
				return live;
			}
			fresh = response.ok ? new DOMParser().parseFromString( await response.text(), 'text/html' ).getElementById( 'live' ) : null;
		} catch {
			// The notice below says so.
		}
		document.getElementById( 'stale' )?.toggleAttribute( 'hidden', !! fresh );
		if ( ! fresh || getSelection()?.toString() ) {
			return live;
		}
		const controls = () => [ ...document.querySelectorAll( '#live a, #live button' ) ];
		const focused = document.activeElement;
		const hadFocus = live.contains( focused );
		live.replaceWith( fresh );
		const successor = controls().find( ( control ) => control.textContent === focused?.textContent );
		if ( hadFocus && successor instanceof HTMLElement ) {
			successor.focus( { preventScroll: true } );
		}
		localise();
		document.dispatchEvent( new Event( 'refreshed' ) );
		return fresh;
	}

	/**
	 * Moves what WordPress put after the "#" out of the address and into the form, and sends that.
	 *
	 * @param {HTMLFormElement} form
	 */
	function sendApproval( form ) {
		const result = new URLSearchParams( location.hash.replace( /^#[^&?]*[&?]?/, '' ) );
		history.replaceState( null, '', location.pathname );
		for ( const name of [ 'user_login', 'password' ] ) {
			form.querySelector( `[name="${ name }"]` )?.setAttribute( 'value', result.get( name ) ?? '' );
		}
		form.submit();
	}

	/**
	 * Keeps a new route's source out of its targets.
	 *
	 * @param {HTMLSelectElement} source
	 */
	function excludeSource( source ) {
		for ( const target of source.form?.querySelectorAll( 'input' ) ?? [] ) {
			if ( target.name === 'to' ) {
				target.disabled = target.value === source.value;
				target.checked = target.checked && ! target.disabled;
			}
		}
	}

	const approval = document.querySelector( '[data-approval]' );
	const onward = document.querySelector( '[data-follow]' );
	const source = document.querySelector( '.route select[name="from"]' );
	const live = document.getElementById( 'live' );
	if ( approval instanceof HTMLFormElement ) {
		sendApproval( approval );
	} else if ( onward instanceof HTMLAnchorElement ) {
		location.replace( onward.href );
	} else if ( source instanceof HTMLSelectElement ) {
		source.addEventListener( 'change', () => excludeSource( source ) );
		excludeSource( source );
	} else if ( live ) {
		keepFresh( live );
	}
	if ( location.hash.includes( 'password=' ) ) {
		// An approval that came after its session had ended.
		history.replaceState( null, '', location.pathname );
	}
	document.addEventListener( 'submit', guard );
	window.addEventListener( 'pageshow', () => document.querySelectorAll( 'form' ).forEach( ( form ) => form.removeAttribute( 'aria-busy' ) ) );
	localise();
} )();
