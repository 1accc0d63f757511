<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="competition" name="Competing paths">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">A signal speeds both the making and the removal of a protein, and each effect saturates.</p>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="X" name="Protein" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="signal" value="1" constant="true"/>
      <parameter id="make" value="2" constant="true"/>
      <parameter id="K_make" value="3" constant="true"/>
      <parameter id="remove" value="1" constant="true"/>
      <parameter id="K_remove" value="2" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="R1" name="Synthesis" reversible="false">
        <listOfProducts>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> make </ci>
                <ci> signal </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K_make </ci>
                <ci> signal </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R2" name="Removal" reversible="false">
        <listOfReactants>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> remove </ci>
                <ci> X </ci>
                <ci> signal </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K_remove </ci>
                <ci> signal </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
