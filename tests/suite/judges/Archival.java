import java.io.FileInputStream;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.PDFAParser;
import org.verapdf.pdfa.results.ValidationResult;
import org.verapdf.pdfa.validation.profiles.Profiles;

/** Prints, for each file, the part and level of PDF/A that it claims and the clauses that it breaks. */
public class Archival {
    public static void main(String[] files) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        for (String file : files) {
            try (PDFAParser parser = Foundries.defaultInstance().createParser(new FileInputStream(file))) {
                String claim = parser.getFlavour().getId().toUpperCase();
                var profile = Profiles.profileFromXml(Archival.class.getResourceAsStream("/org/verapdf/pdfa/validation/PDFA-" + claim + ".xml"));
                ValidationResult result = Foundries.defaultInstance().createValidator(profile, false).validate(parser);
                var clauses = result.getTestAssertions().stream().map(it -> it.getRuleId().getClause()).distinct().toList();
                System.out.println(file + " " + claim + " " + (result.isCompliant() ? "valid" : clauses));
            }
        }
    }
}
