//! The words by which archives restrict a record. Phrases are parted by commas, in lower case.

/// Whole statements that open a record.
pub const OPEN: &str = "công khai, mở, rộng rãi, sử dụng rộng rãi, tiếp cận rộng rãi, khai thác rộng rãi, được sử dụng rộng rãi, \
    tài liệu công khai, open, open access, open for research, this collection is open for research, \
    the collection is open for research, collection is open for research, unrestricted, no restrictions, \
    no restrictions on access, not restricted, none, public, public domain, info eu repo semantics openaccess, veřejné, verejné, \
    bez omezení, dokument ke zveřejnění";
/// These say that there is no grade, and nothing more. The last is Czech for "not determined".
pub const NO_GRADE: &str = "thường, bình thường, thông thường, neurčeno";
pub const RESTRICTED: &str = "hạn chế, có điều kiện, không công khai, chưa công khai, không được công khai, không phổ biến, \
    không được phổ biến, cấm phổ biến, không phục vụ, chưa phục vụ, không cho khai thác, không được khai thác, \
    không khai thác, cấm khai thác, không được tiếp cận, không cho tiếp cận, cấm tiếp cận, không cho đọc, \
    không được đọc, không cho độc giả đọc, không cho độc giả, tài liệu nội bộ, tl nội bộ, \
    chưa được phép khai thác, không được phép khai thác, chưa được khai thác, chưa cho khai thác, không công bố, \
    chưa công bố, không được công bố, không được sử dụng rộng rãi, không sử dụng rộng rãi, hcsd, non communicable, \
    incommunicable, lưu hành nội bộ, sử dụng nội bộ, conditional, restricted, confidential, confidentiel, confidentielle, closed until, \
    closed to researchers, not for publication, internal use only, diffusion restreinte";
/// A condition follows these.
pub const ONLY_IF: &str = "chỉ phục vụ khi, chỉ khai thác khi, chỉ được khai thác khi, chỉ được sử dụng khi, chỉ cho khai thác khi";
/// The grades of state secrecy in English, French, Czech and Slovak.
pub const FOREIGN_GRADES: &str =
    "secret, classified, tajné, důvěrné, dôverné, vyhrazené, vyhradené";
pub const FOREIGN_NEGATIONS: &str = "not, non, never, longer, formerly, previously";
pub const FOREIGN_DECLASSIFIED: &str = "declassified, unclassified, déclassifié";

/// After "mật", these make another word of it: density, honey, cipher, police, and so on.
pub const COMPOUNDS: &str = "độ, ong, mía, gấu, mã, khẩu, thiết, thám, vụ, danh, ước, đàm, tông, khu, cứ, ngữ, hiệu, viện, ngọt, hoa, rỉ, sơn, đường";
/// Before "mật", these do: intimate, the Privy Council, molasses, bile, and the middle of a name.
pub const COMPOUND_HEADS: &str = "thân, cơ, cẩn, nghiêm, trăng, đường, rỉ, mía, ong, bánh, nấu, lấy, túi, sỏi, ống, gan, nếm, văn, thị, ông, bà";
/// In a field for access, these leave it unclear whether a grade still holds.
pub const UNSURE: &str = "hết, không còn, không rõ, chưa rõ, không xác định, chưa xác định, từng";
/// Secrets that are no state's.
pub const PRIVATE: &str = "đời tư, cá nhân, gia đình";
/// What may stand before a restriction in a remark about the record itself.
pub const LEAD: &str = "tài, liệu, văn, bản, hồ, sơ, công, báo, cáo, điện, thư, danh, mục, lục, tập, phông, độ, mức, cấp, loại, dấu, đóng, \
    có, là, thuộc, diện, này, toàn, bộ, chứa, gồm, nội, dung, thông, tin, chế, sử, dụng, tiếp, cận, khai, thác, lưu, ý, ghi, chú, \
    tl, vb, hs, chính, gốc, tờ, trang, biên, quyết, định, kế, hoạch, khẩn, thượng, hỏa, hoả, tốc, \
    một, số, các, những, đã, được, bị, còn, phải, vẫn, đang, chỉ, top, très, highly, strictly, marked, stamped, access, is, are, \
    document, documents, file, files, record, records, material, this, these, the, contains, for";
/// What may follow it there.
pub const TRAIL: &str = "sử dụng, sd, khai thác, tiếp cận, phổ biến, phục vụ, sao chụp, tài liệu, hồ sơ, thông tin, độc giả, rộng rãi, \
    người đọc, khẩn, hỏa tốc, hoả tốc, chưa giải, access, material, documents, files, défense, défence";
/// After one of these, anything may follow.
pub const QUALIFIERS: &str =
    "đến, tới, từ, theo, do, vì, trong, số, cấp, loại, đối với, năm, until, by, under";
/// Directly before "mật", these speak of secret papers, though perhaps not of this one.
pub const PAPERS: &str =
    "tài liệu, văn bản, hồ sơ, công văn, báo cáo, công điện, chỉ thị, độ, dấu, loại";
/// Before "giải mật", these say that it has not happened.
pub const NOT_YET: &str = "chưa, không, chờ, sẽ, đang";
pub const IN_PART: &str = "đề nghị, một phần, từng phần, dự kiến";
