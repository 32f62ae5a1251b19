//! Every action of the audit trail, by its group.

use crate::domain::named_enum;

named_enum! {
    Group {
        SignIns = "sign_ins",
        Seeing = "seeing",
        Requests = "requests",
        Money = "money",
        Holdings = "holdings",
        Accounts = "accounts",
        Running = "running",
    }
}

impl Group {
    /// Each is worded by the message `action-<name>`.
    pub fn actions(self) -> Vec<&'static str> {
        let names = match self {
            Self::SignIns => "signed_in signed_out sign_in_failed locked recovery_code_used sessions_revoked",
            Self::Seeing => "read preview draft_seen downloaded converted proof_seen original_seen person_searched person_found text_read taken_out brought_back",
            Self::Requests => {
                "submitted proof_added priority_accepted priority_rejected donated claimed released message_sent
                letter_recorded approved refused referred opened copied revoked ready served cancelled ended
                source_added draft_edited answered claim_changed login_changed copy_barred
                copy_held copy_accepted copy_declined approved_standing grant_revoked renewal_asked returned
                amended papers_found papers_not_found visit_booked visit_cancelled"
            }
            Self::Money => {
                "invoiced voided paid money_received money_unmatched money_assigned money_returned money_dismissed
                money_reopened money_detached money_reversed money_refunded statement_imported tariff_added
                 money_echo vnpay_reviewed"
            }
            Self::Holdings => {
                "imported delivery_uploaded delivery_confirmed delivery_discarded described access_changed
                topic_saved topic_changed topic_deleted abbreviations_changed spellings_changed text_corrected
                 record_created record_arranged record_merged doubt_decided column_mapped variants_changed
                file_reread redacted redaction_lifted redactions_reviewed opened_by_date published
                unpublished standing_given standing_ended delivery_inspected exported accessioned
                office_saved office_member_added office_member_removed transfer_registered transfer_agreed
                transfer_refused transfer_withdrawn transfer_uploaded transfer_file_removed transfer_file_seen
                transfer_delivered transfer_received transfer_sent_back transfer_judged transfer_reported
                transfer_reopened transfer_approved transfer_completed transfer_overdue disposal_listed
                disposal_entry_kept disposal_reviewer_added disposal_reviewer_removed disposal_proposed disposal_opinion disposal_reviewed
                disposal_appraised disposal_returned disposal_decided disposal_cancelled disposal_begun
                disposal_completed record_destroyed hold_placed hold_lifted"
            }
            Self::Accounts => {
                "registered registration_replaced email_confirmed account_decided account_added reset_asked
                password_set language_set second_factor_on second_factor_off provider_linked provider_unlinked suspended restored
                role_changed profile_saved correction_asked corrected erasure_asked erased petition_refused
                petition_withdrawn data_exported search_power_given search_power_ended"
            }
            Self::Running => {
                "calendar_changed report_made job_retried reading_copy_deleted copies_deleted backup_asked
                file_withheld file_released backup_key_copied trail_resumed mail_tested signature_tested"
            }
        };
        names.split_whitespace().collect()
    }
}
