<?php
/**
 * Shows: question
 * Differs: lacks question-alfa, shows question-bravo
 * Warns of: fluentform
 */

function fixture_make() {
	$form = ( new FluentForm\App\Services\Form\FormService() )->store( array( 'predefined' => 'basic_contact_form', 'type' => 'form' ) );
	$form->form_fields = str_replace( 'Subject', mark( 'question' ), $form->form_fields );
	$form->save();
	return make_post( 'post', "[fluentform id=\"$form->id\"]" );
}
