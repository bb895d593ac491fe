// Approving an Application Password on another website.

type ServerAccess = Pick< WebsiteDraft, 'basic_auth' | 'headers' >;

/** What the hub found out about a website as a visitor. */
interface ApprovalScreen {
	url: string;
	title: string;
	plugin: boolean;
	restricted?: boolean;
	upload_screen: string;
	approval_url?: string;
	returns: boolean;
	/** It needs the plugin, and does not have it. The script sets this. */
	lacksPlugin?: boolean;
}

/** approval.js */
interface Postferry {
	ApprovalObstacle: Component< { found: ApprovalScreen } >;
	/** What this page was loaded with, if the browser comes from an authorization screen. */
	approval: { draft?: WebsiteDraft; needsAccess?: boolean; refusal?: string } | null;
	/** It leaves the page, or else resolves to what is in the way. */
	askApproval( run: ReturnType< Postferry[ 'useAction' ] >[ 'run' ], draft: WebsiteDraft, access: ServerAccess ): Promise< ApprovalScreen | undefined >;
}

interface AdminRoutes {
	plugin: { args: {}; answer: { zip: string } };
	'websites/approve': { args: ServerAccess & { url: string; callback: string }; answer: ApprovalScreen };
	'websites/renew': { args: WebsiteDraft; answer: { password: string; warnings?: string[] } };
}
